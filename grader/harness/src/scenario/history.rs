//! For promises about how an answer works: what it reads, and where it sleeps. Model only.

use super::{blame, scope};
use model::probe;
use model::record::{Action, AtomicAccess, Event, Site, ThreadIndex};
use report::Rule;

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

/// Runs a monitor's getter beside one change, and fails if it sees that without the lock.
///
/// `sees_change` makes one call, and says whether its result shows what `change` does. The model
/// cannot watch a plain read. But a getter that has let go of the lock before the change takes it
/// can know nothing of the change.
pub fn expect_getter_to_lock(sees_change: &(dyn Fn() -> bool + Sync), change: &dyn Fn()) {
    let history = History::start();
    let (reader, saw) = scope(|s| {
        let reader = s.spawn("reader", sees_change);
        change();
        (reader.index(), reader.join())
    });
    let events = history.events();
    let locks = |thread: ThreadIndex| {
        move |event: &Event| event.thread == thread && matches!(event.action, Action::Lock(_))
    };
    let (read, changed) = (
        events.iter().rposition(locks(reader)),
        events.iter().position(locks(probe::current())),
    );
    // The model itself names the line of an atomic that is read without the lock.
    if saw && read < changed && history.atomics_of(reader).is_empty() {
        let site = read.and_then(|index| events[index].site);
        blame(
            Rule::UnlockedAccess,
            site,
            "the state is read while the lock is not held".to_owned(),
        );
    }
}
