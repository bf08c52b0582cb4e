//! Reads calls, held mutexes and critical sections from the events of a schedule.

use model::record::{AccessKind, Action, Event, ObjectId, ThreadIndex};

/// One thread's events within one call of the test, by index.
pub struct CallSpan {
    pub name: Option<&'static str>,
    /// The event that starts the call.
    pub start: Option<usize>,
    pub events: Vec<usize>,
    pub has_returned: bool,
}

pub fn call_around(events: &[Event], index: usize) -> CallSpan {
    let own = |&other: &usize| events[other].thread == events[index].thread;
    let is_edge = |&other: &usize| {
        matches!(
            events[other].action,
            Action::Call { .. } | Action::Return(_)
        )
    };
    let start = (0..index).rev().filter(own).find(is_edge);
    let name = start.and_then(|start| match events[start].action {
        Action::Call { name, .. } => Some(name),
        _ => None,
    });
    let end = (index + 1..events.len()).filter(own).find(is_edge);
    let inside = start.map_or(0, |start| start + 1)..end.unwrap_or(events.len());
    CallSpan {
        name,
        start,
        events: inside.filter(own).collect(),
        has_returned: end.is_some(),
    }
}

/// The name of a call for a message, or "a thread".
pub fn subject(call: Option<&str>) -> String {
    call.map_or("a thread".to_owned(), |call| format!("`{call}`"))
}

/// The mutexes that the thread holds after these events, oldest first, each with the index of its
/// lock. A thread that waits counts as holding the mutex of its wait.
pub fn mutexes_held(events: &[Event], thread: ThreadIndex) -> Vec<(ObjectId, usize)> {
    let mut held = Vec::new();
    for (index, event) in events.iter().enumerate().filter(|it| it.1.thread == thread) {
        match event.action {
            Action::Lock(mutex) => held.push((mutex, index)),
            Action::Unlock(mutex) => held.retain(|&(other, _)| other != mutex),
            _ => {}
        }
    }
    held
}

/// A critical section that has ended, by the indices of its events.
#[derive(Clone, Copy)]
pub struct Section {
    pub lock: usize,
    pub unlock: usize,
    /// Whether it has changed the guarded value since its last wait.
    pub changes_state: bool,
}

pub fn sections(events: &[Event], mutex: ObjectId) -> Vec<Section> {
    let state = |index: usize| events[index].snapshots.iter().find(|it| it.lock == mutex);
    let section = |unlock: usize| {
        let mut own = (0..unlock)
            .rev()
            .filter(|&it| events[it].thread == events[unlock].thread);
        let lock = own
            .clone()
            .find(|&it| events[it].action == Action::Lock(mutex))?;
        let since = own.find(|&it| it == lock || matches!(events[it].action, Action::Wake(_)))?;
        Some(Section {
            lock,
            unlock,
            changes_state: state(since) != state(unlock),
        })
    };
    let unlocks = (0..events.len()).filter(|&it| events[it].action == Action::Unlock(mutex));
    unlocks.filter_map(section).collect()
}

/// The atomic that an event uses.
pub fn word_of(event: &Event) -> Option<ObjectId> {
    match event.action {
        Action::Atomic(access) => Some(access.word),
        _ => None,
    }
}

/// The atomic that an event gives a new value.
pub fn changed_word(event: &Event) -> Option<ObjectId> {
    match event.action {
        Action::Atomic(access) if access.kind == AccessKind::StaleLoad => None,
        Action::Atomic(access) if access.before != access.after => Some(access.word),
        _ => None,
    }
}

/// Whether the event changes an atomic permanently. Taking and releasing a guard spinlock do not.
pub fn lasts(events: &[Event], call: &CallSpan, index: usize) -> bool {
    let word = changed_word(&events[index]);
    let again = |&other: &usize| other != index && changed_word(&events[other]) == word;
    // A ticket lock counts up: one word to lock, and another to unlock.
    let counts_up = matches!(events[index].action, Action::Atomic(access) if access.before > 0 && access.after == access.before.wrapping_add(1));
    word.is_some() && !counts_up && !call.events.iter().any(again)
}
