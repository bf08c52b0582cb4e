//! `lock-order`: a lock is taken twice, or two are taken in opposite orders.

use super::{Case, Fault, threads};
use crate::flow::{Act, Effect, Entry, Path, Place, Root};
use scoring::Rule;
use std::collections::HashSet;

/// One lock taken while another is held.
struct Nesting<'a> {
    entry: &'a Entry,
    outer: &'a Place,
    inner: &'a Place,
    event: &'a Effect,
    /// Any others that are held, which may keep the two orders apart.
    others: Vec<&'a Place>,
}

pub fn faults(case: &Case) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (path, _, event) in case.judged.iter().flat_map(|(entry, _)| entry.events()) {
        let Act::Lock {
            lock,
            blocks: true,
            is_shared,
        } = &event.act
        else {
            continue;
        };
        let is_same = |first: &&Effect| matches!(&first.act, Act::Lock { lock: held, is_shared: too, .. } if held == lock && !(*is_shared && *too));
        if let Some(first) = event
            .held
            .iter()
            .map(|&hold| &path.events[hold])
            .find(is_same)
        {
            let message = format!(
                "this thread locks {} while it already holds it",
                case.name(lock, "a mutex")
            );
            // The mistake is the call that is made with the guard alive, not the callee's lock.
            let shared_calls = first
                .calls
                .iter()
                .zip(event.calls.iter())
                .take_while(|(a, b)| a == b)
                .count();
            let own_step =
                |event: &Effect| event.calls.get(shared_calls).copied().unwrap_or(event.at);
            let fault = Fault::new(
                Rule::LockOrder,
                own_step(event),
                message,
                "waits for itself",
            );
            faults.push(
                fault
                    .and(own_step(first), "locked here, and still held")
                    .and(event.at, "locked again here"),
            );
        }
    }
    let nestings: Vec<_> = case.outermost().flat_map(nestings).collect();
    for (position, second) in nestings.iter().enumerate() {
        let is_opposite = |first: &&Nesting| {
            (first.outer, first.inner) == (second.inner, second.outer)
                && !first.others.iter().any(|gate| second.others.contains(gate))
                && can_meet(case, first, second)
        };
        if let Some(first) = nestings[..position].iter().find(is_opposite) {
            let (outer, inner) = (
                case.name(second.outer, "one lock"),
                case.name(second.inner, "another"),
            );
            let message =
                format!("{outer} and {inner} are locked in opposite orders, which can deadlock");
            let fault = Fault::of(Rule::LockOrder, second.event, message, "taken second here");
            faults.push(fault.and(first.event.at, "and here the other is taken second"));
        }
    }
    faults
}

fn nestings(entry: &Entry) -> Vec<Nesting<'_>> {
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    for (path, index, event) in entry.events() {
        let Act::Lock {
            lock: inner,
            blocks: true,
            is_shared: false,
        } = &event.act
        else {
            continue;
        };
        for &hold in event.held.iter() {
            if let Act::Lock {
                lock: outer,
                is_shared: false,
                ..
            } = &path.events[hold].act
                && outer != inner
                && outer.is_common()
                && inner.is_common()
                && is_unconditional(path, index)
                && seen.insert((outer, inner))
            {
                let others = path.held(index).filter(|held| *held != outer).collect();
                found.push(Nesting {
                    entry,
                    outer,
                    inner,
                    event,
                    others,
                });
            }
        }
    }
    found
}

/// A branch may be what puts the locks in order, and a wait what keeps the two threads apart.
fn is_unconditional(path: &Path, index: usize) -> bool {
    path.choices(0..index)
        .all(|(_, test)| threads::is_next_item(test))
        && path
            .within(0..index)
            .all(|(_, event)| !matches!(event.act, Act::Wait { .. } | Act::Join | Act::Atomic(_)))
}

fn can_meet<'a>(case: &Case<'a>, first: &Nesting<'a>, second: &Nesting<'a>) -> bool {
    let runs_beside = |thread: &Nesting<'a>, parent: &Nesting| {
        threads::alongside(case, thread.entry).any(|(.., event)| event.is_same_site(parent.event))
    };
    match (&first.entry.thread, &second.entry.thread) {
        (None, None) => {
            let is_shared =
                |place: &Place| matches!(place.root, Root::Receiver(_) | Root::Global(_));
            !std::ptr::eq(first.entry, second.entry)
                && is_shared(first.outer)
                && is_shared(first.inner)
        }
        (Some(_), Some(_)) => threads::overlap(case, first.entry, second.entry),
        (Some(_), None) => runs_beside(first, second),
        (None, Some(_)) => runs_beside(second, first),
    }
}
