//! The `busy-wait` that fails no schedule: a poll that ends as soon as a slow thread has moved.

use super::{Cause, call_around, subject};
use crate::place;
use model::record::{AccessKind, Action, Event, Site, ThreadIndex};
use model::search::{Explorer, Livelock, Run};
use scoring::{Kind, Rule};

/// A loop that keeps running while the other threads are slow, and its schedule.
pub fn poll_in(explorer: &mut Explorer, kind: Kind, run: &Run) -> Option<(Cause, Run)> {
    loop_starts(run, kind).into_iter().find_map(|index| {
        let Event { step, thread, .. } = run.events[index];
        let is_poll = |livelock: &Livelock| is_poll(livelock, kind, &run.events[..=index]);
        let (livelock, shown) = explorer.solo_run(&run.schedule, step, thread, &is_poll)?;
        let site_of =
            |is_it: fn(&Action) -> bool| livelock.latest.iter().rfind(|it| is_it(&it.action))?.site;
        let pause = site_of(|it| matches!(it, Action::Sleep | Action::Yield));
        let lock = site_of(|it| matches!(it, Action::Lock(_) | Action::TryLockFailed(_)));
        let call = call_around(&run.events, index).name;
        let cause = Cause::new(
            Rule::BusyWait,
            pause.or(lock).or(shown.thread_states[thread].site)?,
            format!(
                "{} polls for as long as another thread is slow",
                subject(call)
            ),
            "comes round here again and again",
        );
        Some((cause.within(call.filter(|_| pause.is_none())), shown))
    })
}

/// Tells a poll from a spin on a guard, whose holder would give it up in a moment.
///
/// `before` ends with the event at which the solo run began.
fn is_poll(livelock: &Livelock, kind: Kind, before: &[Event]) -> bool {
    let does = |is_it: fn(&Action) -> bool| livelock.latest.iter().any(|it| is_it(&it.action));
    let fails_a_try = does(|it| matches!(it, Action::TryLockFailed(_)));
    if does(|it| matches!(it, Action::Lock(_))) && !fails_a_try {
        return true;
    }
    may_not_spin(kind)
        && !(livelock.others_can_move && (fails_a_try || may_be_a_spinlock(livelock, before)))
}

fn may_not_spin(kind: Kind) -> bool {
    matches!(kind, Kind::Monitor | Kind::Client)
}

/// A spinlock needs a read-modify-write: by the waiter itself, or on the word that it reads.
fn may_be_a_spinlock(livelock: &Livelock, before: &[Event]) -> bool {
    let access = |event: &Event| match event.action {
        Action::Atomic(access) => Some((event.thread, access)),
        _ => None,
    };
    let mut modifications =
        (before.iter().chain(&livelock.latest).filter_map(access)).filter(|(_, it)| {
            !matches!(
                it.kind,
                AccessKind::Load | AccessKind::StaleLoad | AccessKind::Store
            )
        });
    modifications.any(|(modifier, modification)| {
        let mut reads = livelock.latest.iter().filter_map(access);
        reads.any(|(waiter, read)| waiter == modifier || read.word == modification.word)
    })
}

/// The events of the answer's that may lie in a loop or just before one, two for each site and call at most.
fn loop_starts(run: &Run, kind: Kind) -> Vec<usize> {
    let mut seen: Vec<(ThreadIndex, Option<Site>)> = Vec::new();
    let mut starts = Vec::new();
    for (index, event) in run.events.iter().enumerate() {
        let own = || seen.iter().filter(|it| it.0 == event.thread);
        let repeats = own().filter(|it| it.1 == event.site).count();
        let is_start = match event.action {
            Action::Call { .. } | Action::Return(_) => {
                seen.retain(|it| it.0 != event.thread);
                continue;
            }
            Action::Lock(_) => own().count() > 0,
            _ if !may_not_spin(kind) => continue,
            Action::Atomic(_) => repeats > 0,
            Action::TryLockFailed(_) | Action::Sleep | Action::Yield | Action::Spawn(_) => true,
            _ => continue,
        };
        if repeats < 2 && event.site.and_then(place::of).is_some() {
            starts.extend(is_start.then_some(index));
            seen.push((event.thread, event.site));
        }
    }
    starts
}
