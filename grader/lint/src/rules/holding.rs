//! `wait-holding-lock`: a thread sleeps with a lock that others need.

use super::claims::{LockWords, claims};
use super::condvars::Condvars;
use super::waits::{Sleep, sleeps};
use super::{Case, Fault};
use crate::flow::{Act, Entry, Path, Place, Root};
use scoring::Rule;
use std::collections::HashSet;

pub fn faults(case: &Case, condvars: &Condvars, words: &LockWords) -> Vec<Fault> {
    let unparks: Vec<_> = (case.all.iter().flat_map(Entry::events))
        .filter(|(.., event)| matches!(event.act, Act::Unpark))
        .map(|(path, index, _)| (path, index))
        .collect();
    let mut faults = Vec::new();
    let mut judged = HashSet::new();
    for sleep in case
        .judged
        .iter()
        .flat_map(|(entry, _)| sleeps(entry))
        .filter(|sleep| !sleep.is_timed)
    {
        let events = &sleep.path.events;
        for &hold in sleep
            .event
            .held
            .iter()
            .filter(|&&hold| Some(hold) != sleep.hold)
        {
            let Act::Lock {
                lock,
                is_shared: false,
                ..
            } = &events[hold].act
            else {
                continue;
            };
            if !lock.is_common() || !judged.insert((sleep.event.site(), events[hold].at)) {
                continue;
            }
            let wakers = match &sleep.event.act {
                Act::Wait { condvar, .. } => condvars
                    .notifiers(condvar)
                    .map(|notify| (notify.path, notify.index))
                    .collect(),
                _ => unparks.clone(),
            };
            let is_deadlock = !wakers.is_empty()
                && wakers
                    .iter()
                    .all(|&(path, index)| needs(path, index, lock, &sleep));
            let is_judged_alone = case.kind.is_none()
                && sleep.hold.is_some()
                && !is_light_switch(case, &sleep, hold, lock);
            if is_deadlock || is_judged_alone && stops_others(case, lock, wakers.is_empty()) {
                faults.push(fault(&sleep, hold, &case.name(lock, "another lock")));
            }
        }
        if sleep.hold.is_none() {
            faults.extend(parks_with_spinlock(&sleep, &unparks, words));
        }
    }
    faults
}

fn fault(sleep: &Sleep, hold: usize, lock: &str) -> Fault {
    let (verb, label) = match sleep.hold {
        Some(_) => ("waits", "gives up only the guard that it is given"),
        None => ("parks", "gives up no lock"),
    };
    let message = format!("this thread {verb} while it still holds {lock}");
    let taken = &sleep.path.events[hold];
    let in_same_function = taken.calls.get(sleep.event.calls.len()).copied();
    Fault::of(Rule::WaitHoldingLock, sleep.event, message, label).and(
        in_same_function.unwrap_or(taken.at),
        "locked here, and still held",
    )
}

/// Whether the waker holds `lock` as it wakes the sleeper, or as it takes the sleeper's mutex.
fn needs(path: &Path, wake: usize, lock: &Place, sleep: &Sleep) -> bool {
    let mutex = sleep.hold.and_then(|hold| sleep.path.events[hold].locked());
    let takes_mutex = |index: usize| {
        path.events[index]
            .locked()
            .zip(mutex)
            .is_some_and(|(taken, mutex)| taken.may_be(mutex))
    };
    let last_taken = (0..wake).rfind(|&index| takes_mutex(index));
    last_taken
        .into_iter()
        .chain([wake])
        .any(|index| path.held(index).any(|held| held.may_be(lock)))
}

/// The first of a group counts itself in and waits for them all, with the count locked on purpose.
fn is_light_switch(case: &Case, sleep: &Sleep, hold: usize, lock: &Place) -> bool {
    let (path, since) = (sleep.path, hold..sleep.index);
    let counts = case
        .all
        .iter()
        .flat_map(Entry::events)
        .any(|(other, _, event)| {
            let is_this_hold =
                |&taken: &usize| other.events[taken].is_same_site(&path.events[hold]);
            event.writes()
                && event.accessed().is_some_and(|place| place.overlaps(lock))
                && event.held.iter().any(is_this_hold)
        });
    let asks = path
        .choices(since)
        .any(|(_, test)| path.places_in(&test.term).any(|place| place.overlaps(lock)));
    counts && asks
}

/// Whether the lock is more than a turnstile, at which only threads that would wait anyway queue.
fn stops_others(case: &Case, lock: &Place, has_no_waker: bool) -> bool {
    let takes_it = |entry: &Entry| {
        entry.events().any(|(.., event)| matches!(&event.act, Act::Lock { lock: taken, blocks: true, .. } if taken.may_be(lock)))
    };
    let could_go_on =
        |entry: &Entry| takes_it(entry) && entry.is_complete() && sleeps(entry).next().is_none();
    has_no_waker
        || matches!(lock.root, Root::Parameter(..)) && lock.steps.is_empty()
        || case.outermost().any(could_go_on)
}

/// It parks with a spinlock that every thread which unparks must take first.
fn parks_with_spinlock(
    sleep: &Sleep,
    unparks: &[(&Path, usize)],
    words: &LockWords,
) -> Option<Fault> {
    let path = sleep.path;
    let claim = claims(path).into_iter().find(|claim| {
        let mut since = path.within((claim.start + 1).min(sleep.index)..sleep.index);
        let takes_it = |&(path, unpark): &(&Path, usize)| {
            claims(path).iter().any(|other| {
                other.start < unpark && other.word.may_be(claim.word) && other.taken == claim.taken
            })
        };
        claim.start < sleep.index
            && words.is_spinlock(claim.word)
            && !since.any(|(_, event)| {
                event.writes()
                    && event
                        .accessed()
                        .is_some_and(|place| place.may_be(claim.word))
            })
            && !unparks.is_empty()
            && unparks.iter().all(takes_it)
    })?;
    Some(fault(sleep, claim.start, "a spinlock"))
}
