//! The rule of a monitor that its atomics, too, are used only under its lock.

use super::Execution;
use super::word::Visit;
use crate::record::{Site, UnlockedAccess};

impl Execution {
    /// Notes an access that no lock orders against another thread's.
    pub fn check_guarded(&mut self, word: usize, write: bool, site: Site) {
        let (visits, me) = (&mut self.words[word].visits, &self.threads[self.current]);
        let clock = &me.clocks.locks;
        let this = Visit {
            thread: self.current,
            tick: clock.get(self.current),
            site,
            write,
            locked: me.mutexes_held > 0,
            after_unlock: me.last_unlock_in == Some(me.calls),
        };
        let unguarded = |other: &&Visit| {
            (write || other.write)
                && !(this.locked && other.locked)
                && other.tick > clock.get(other.thread)
        };
        if let Some(&other) = visits.iter().find(unguarded) {
            // A call may begin under its caller's lock, such as a semaphore, which is no mutex.
            let exposure = |visit: Visit| (!visit.locked, visit.after_unlock);
            let (culprit, other) = if exposure(other) > exposure(this) {
                (other, this)
            } else {
                (this, other)
            };
            self.unlocked_access.get_or_insert(UnlockedAccess {
                site: culprit.site,
                write: culprit.write,
                other: other.site,
            });
        }
        visits
            .retain(|old| (old.thread, old.write, old.locked) != (this.thread, write, this.locked));
        visits.push(this);
    }
}
