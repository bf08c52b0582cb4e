//! `unlocked-access` of an atomic that a wait tests.
//!
//! It must not change between that test and the sleep, so whoever changes it has to take the waiter's
//! mutex. In an answer to an assignment, the schedules show this, and so it is not looked for.

use super::waits::sleeps;
use super::{Case, Fault};
use crate::flow::{Act, Effect, Place};
use scoring::Rule;

pub fn faults(case: &Case) -> Vec<Fault> {
    let mut conditions: Vec<(&Place, &Place, &Effect)> = Vec::new();
    let mut faults = Vec::new();
    for sleep in case
        .judged
        .iter()
        .flat_map(|(entry, _)| sleeps(entry))
        .filter(|sleep| !sleep.is_timed)
    {
        let (path, Act::Wait { condvar, hold, .. }) = (sleep.path, &sleep.event.act) else {
            continue;
        };
        let Some((_, test)) = path.choices(0..sleep.index).next_back() else {
            continue;
        };
        for source in path.sources(&test.term) {
            let look = &path.events[source];
            match look.atomic().filter(|_| !look.writes()) {
                Some(atomic)
                    if source < *hold && look.held.is_empty() && sleep.sleeps_blindly() =>
                {
                    faults.push(
                        unlocked(case, look, &atomic.place)
                            .and(sleep.event.at, "it may change before this sleeps"),
                    );
                }
                Some(atomic)
                    if source > *hold
                        && conditions.iter().all(|(known, ..)| **known != atomic.place) =>
                {
                    conditions.push((&atomic.place, condvar, sleep.event));
                }
                _ => {}
            }
        }
    }
    for entry in case
        .outermost()
        .filter(|entry| entry.is_complete() && !conditions.is_empty())
    {
        if entry.events().any(|(.., event)| event.locked().is_some()) {
            continue;
        }
        for (path, index, event) in entry.events().filter(|(.., event)| event.writes()) {
            let notifies = |waited: &Place| {
                let mut later = path.within(path.after(index));
                later.any(|(_, event)| matches!(&event.act, Act::Notify { condvar, .. } if condvar.may_be(waited)))
            };
            if let Some(place) = event.accessed()
                && let Some((.., wait)) = conditions
                    .iter()
                    .find(|(flag, condvar, _)| flag.may_be(place) && notifies(condvar))
            {
                faults.push(unlocked(case, event, place).and(
                    wait.at,
                    "a thread that has just tested it sleeps through the notify",
                ));
            }
        }
    }
    faults
}

fn unlocked(case: &Case, event: &Effect, place: &Place) -> Fault {
    let verb = if event.writes() { "changed" } else { "read" };
    let message = format!(
        "{} is {verb} without the monitor's lock",
        case.name(place, "the monitor's state")
    );
    Fault::of(Rule::UnlockedAccess, event, message, "no lock is held here")
}
