//! Correct, but slower or harder to read.

use super::waits::{Sleep, sleeps};
use super::{Case, Fault};
use crate::flow::{Act, Entry, Key, Shape, Term};
use crate::program::Operator;
use scoring::Rule;

pub fn faults(case: &Case) -> Vec<Fault> {
    let mut faults: Vec<_> = case.outermost().flat_map(needless_notifies).collect();
    faults.extend(case.outermost().flat_map(notifies_outside_lock));
    faults.extend(shared_condvars(case));
    faults
}

/// Notifies in an operation that only reads and reports.
fn needless_notifies(entry: &Entry) -> Vec<Fault> {
    let only_reads = entry
        .events()
        .all(|(.., event)| !event.writes() && !event.sleeps() && !matches!(event.act, Act::Work));
    if !only_reads || !entry.is_complete() {
        return Vec::new();
    }
    (entry.events())
        .filter(|(path, ..)| {
            path.returned
                .as_ref()
                .is_some_and(|term| path.places_in(term).next().is_some())
        })
        .filter(|(.., event)| matches!(event.act, Act::Notify { .. }))
        .map(|(.., event)| {
            Fault::of(
                Rule::NeedlessNotify,
                event,
                "this notify follows no change",
                "wakes threads that will only go back to sleep",
            )
        })
        .collect()
}

fn notifies_outside_lock(entry: &Entry) -> impl Iterator<Item = Fault> {
    (entry.events())
        .filter(|(path, index, event)| {
            let has_unlocked = || {
                path.within(0..*index)
                    .any(|(_, earlier)| matches!(earlier.act, Act::Unlock))
            };
            matches!(event.act, Act::Notify { .. }) && event.held.is_empty() && has_unlocked()
        })
        .map(|(.., event)| {
            Fault::of(
                Rule::NotifyOutsideLock,
                event,
                "this notify comes after the lock is given up",
                "no lock is held here",
            )
        })
}

/// Waits in different operations on one condition variable, for things that differ.
fn shared_condvars(case: &Case) -> Vec<Fault> {
    let mut first_waits: Vec<(&Entry, Sleep)> = Vec::new();
    for entry in case.outermost() {
        for sleep in sleeps(entry).filter(|sleep| !sleep.tested().is_empty()) {
            if first_waits.iter().all(|(known, first)| {
                !std::ptr::eq(*known, entry) || !first.event.is_same_site(sleep.event)
            }) {
                first_waits.push((entry, sleep));
            }
        }
    }
    let mut faults: Vec<Fault> = Vec::new();
    let mut named = Vec::new();
    for (position, (entry, sleep)) in first_waits.iter().enumerate() {
        let Act::Wait { condvar, .. } = &sleep.event.act else {
            continue;
        };
        let differs = |(other_entry, other): &&(&Entry, Sleep)| {
            !std::ptr::eq(*entry, *other_entry)
                && matches!(&other.event.act, Act::Wait { condvar: same, .. } if same == condvar && same.is_common())
                && condition(other) != condition(sleep)
        };
        if let Some((_, other)) = first_waits[..position]
            .iter()
            .find(differs)
            .filter(|_| !named.contains(&condvar))
        {
            named.push(condvar);
            let message = format!(
                "{} serves several conditions",
                case.name(condvar, "one condition variable")
            );
            let fault = Fault::of(
                Rule::SharedCondvar,
                sleep.event,
                message,
                "waits for one thing",
            );
            faults.push(fault.and(
                other.event.calls.first().copied().unwrap_or(other.event.at),
                "waits for another",
            ));
        }
    }
    faults
}

/// What a wait is for: the places that its last look reads, and what it asks of them.
fn condition<'a>(sleep: &Sleep<'a>) -> Option<(Vec<&'a Key>, Question)> {
    let path = sleep.path;
    let (_, test) = sleep
        .own_tests()
        .rfind(|(_, test)| path.places_in(&test.term).next().is_some())?;
    let keys = path.places_in(&test.term).map(|place| &place.key).collect();
    let is_method =
        |term: &Term, name: &str| matches!(term.shape(), Shape::Apply(own, _) if &**own == name);
    let question = match (test.term.shape(), test.outcome) {
        (_, true) if is_method(&test.term, "is_empty") => Question::IsEmpty,
        (Shape::Binary(Operator::Equal, _, name), false) if name.is_named("Some") => {
            Question::IsEmpty
        }
        (Shape::Binary(Operator::Equal, _, limit), true) if limit.as_number() == Some(0) => {
            Question::IsEmpty
        }
        (Shape::Binary(Operator::Less, _, limit), true) if limit.as_number() == Some(1) => {
            Question::IsEmpty
        }
        (Shape::Binary(_, _, limit), outcome) if limit.is_constant() => {
            Question::Other(Some(limit.clone()), outcome)
        }
        (_, outcome) => Question::Other(None, outcome),
    };
    Some((keys, question))
}

#[derive(PartialEq)]
enum Question {
    /// However it is spelt.
    IsEmpty,
    /// The constant that is compared with, and the outcome that means "wait".
    Other(Option<Term>, bool),
}
