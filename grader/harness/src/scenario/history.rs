//! Records what an answer reads and where it sleeps, for promises about how it works. Model only.

use super::scope;
use model::probe;
use model::record::{Action, AtomicAccess, Event, Site, ThreadIndex};

/// What the threads have done since [`History::start`].
pub struct History(usize);

impl History {
    /// Starts to record.
    pub fn start() -> Self {
        Self(probe::start_recording())
    }

    /// Every thread's events, in order.
    pub fn events(&self) -> Vec<Event> {
        probe::events_since(self.0)
    }

    /// One thread's events. The scenario's own thread is 0.
    pub fn of(&self, thread: ThreadIndex) -> Vec<Event> {
        self.events()
            .into_iter()
            .filter(|event| event.thread == thread)
            .collect()
    }

    /// One thread's operations on atomics.
    pub fn atomics_of(&self, thread: ThreadIndex) -> Vec<(AtomicAccess, Option<Site>)> {
        let access = |event: Event| match event.action {
            Action::Atomic(access) => Some((access, event.site)),
            _ => None,
        };
        self.of(thread).into_iter().filter_map(access).collect()
    }
}

/// Runs a monitor's getter beside one change. A getter that does not take the lock races with it.
///
/// `getter` makes one call. Its result is not judged.
pub fn expect_getter_to_lock(getter: &(dyn Fn() -> bool + Sync), change: &dyn Fn()) {
    scope(|s| {
        s.spawn("reader", getter);
        change();
    });
}
