//! `split-critical-section`: the lock is given up between a test and what relies on it.

use super::waits::{relies_on_test, sleeps};
use super::{Case, Fault, Role};
use crate::flow::{Access, Act, Path, Root};
use scoring::Rule;
use std::collections::HashSet;

pub fn faults(case: &Case) -> Vec<Fault> {
    let mut faults = Vec::new();
    for &(entry, role) in &case.judged {
        let mut awaited = HashSet::new();
        for sleep in sleeps(entry) {
            awaited.extend(sleep.own_tests().map(|(_, test)| test.site));
            if let Some(hold) = sleep.hold.filter(|_| sleep.sleeps_blindly())
                && let Some((_, test)) = sleep.path.choices(0..hold).next_back()
                && let Some(read) = sleep
                    .path
                    .sources(&test.term)
                    .find(|&read| is_under(sleep.path, read, hold))
            {
                let message = "the lock is given up between testing the condition and waiting";
                let fault = Fault::of(
                    Rule::SplitCriticalSection,
                    sleep.event,
                    message,
                    "a notify in the gap is lost",
                );
                faults.push(fault.and(
                    sleep.path.events[read].at,
                    "tested under an earlier hold of the lock",
                ));
            }
        }
        if role == Role::Helper || awaited.is_empty() {
            continue;
        }
        for path in &entry.paths {
            // Any earlier write may have been a claim, and any other lock may keep rivals out.
            let Some((index, act)) = path
                .all()
                .find(|(_, event)| event.writes() || matches!(event.act, Act::Work))
            else {
                continue;
            };
            if let (Act::Write(place, _), &[hold]) = (&act.act, &*act.held)
                && matches!(place.root, Root::Receiver(_))
                && relies_on_test(path, index)
                && path.choices(hold..index).next().is_none()
                && let Some((_, test)) = path.choices(0..hold).next_back()
                && awaited.contains(&test.site)
                && path
                    .sources(&test.term)
                    .any(|read| is_under(path, read, hold))
                && path
                    .places_in(&test.term)
                    .any(|tested| tested.overlaps(place))
            {
                let message = "the lock is given up between testing the condition and acting on it";
                let fault = Fault::of(
                    Rule::SplitCriticalSection,
                    &path.events[hold],
                    message,
                    "by now another thread may have got in first",
                );
                faults.push(
                    fault
                        .and(test.site.0, "tested under an earlier hold of the lock")
                        .and(act.at, "this relies on the old answer"),
                );
            }
        }
    }
    faults
}

/// Whether `read` reads what the lock taken at `hold` guards.
fn is_under(path: &Path, read: usize, hold: usize) -> bool {
    let pair = path.events[read].accessed().zip(path.events[hold].locked());
    pair.is_some_and(|(place, lock)| place.access == Access::Guarded && place.overlaps(lock))
}
