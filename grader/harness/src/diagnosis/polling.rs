//! The `busy-wait` that fails no schedule: a poll that ends as soon as a slow thread has moved.

use super::{Cause, call_around, subject};
use crate::place;
use model::record::{Action, Site, ThreadIndex};
use model::search::{Explorer, Livelock, Run};
use scoring::Rule;

/// A loop that takes a mutex again and again while the other threads are slow, and its schedule.
pub fn poll_in(explorer: &mut Explorer, run: &Run) -> Option<(Cause, Run)> {
    relocks(run).into_iter().find_map(|index| {
        let livelock = livelock_after(explorer, run, index).filter(|it| it.takes_a_mutex)?;
        let (thread, shown) = (run.events[index].thread, livelock.run);
        let iterations = || {
            shown
                .events
                .iter()
                .skip(index)
                .filter(|it| it.thread == thread)
        };
        let pause = iterations().find(|it| matches!(it.action, Action::Sleep | Action::Yield));
        let lock = iterations().rfind(|it| matches!(it.action, Action::Lock(_)));
        let call = call_around(&run.events, index).name;
        let cause = Cause::new(
            Rule::BusyWait,
            pause.or(lock)?.site?,
            format!(
                "{} polls for as long as another thread is slow",
                subject(call)
            ),
            "comes round here again and again",
        );
        Some((cause.within(call.filter(|_| pause.is_none())), shown))
    })
}

/// What the thread of an event does from there on, if no other thread runs.
fn livelock_after(explorer: &mut Explorer, run: &Run, index: usize) -> Option<Livelock> {
    let event = &run.events[index];
    explorer.solo_run(&run.schedule, event.step, event.thread)
}

/// The events in which the answer takes a further lock within one call, two for each site at most.
fn relocks(run: &Run) -> Vec<usize> {
    let mut locks: Vec<(ThreadIndex, Option<Site>)> = Vec::new();
    let mut relocks = Vec::new();
    for (index, event) in run.events.iter().enumerate() {
        match event.action {
            Action::Lock(_) if event.site.and_then(place::of).is_some() => {
                let own = || locks.iter().filter(|lock| lock.0 == event.thread);
                if own().count() > 0 && own().filter(|lock| lock.1 == event.site).count() < 2 {
                    relocks.push(index);
                }
                locks.push((event.thread, event.site));
            }
            Action::Call { .. } | Action::Return(_) => locks.retain(|lock| lock.0 != event.thread),
            _ => {}
        }
    }
    relocks
}
