//! `weak-ordering`: a lock excludes, but does not carry one holder's writes to the next.

use super::claims::{LockWords, claims, frees, is_parameter, saw_zero, ticket_served_by};
use super::{Case, Fault};
use crate::flow::{
    Access, Act, Atomic, AtomicOp, Effect, Ending, Entry, Key, Ordering, Path, Root,
};
use scoring::{Kind, Rule};
use std::collections::HashSet;

pub fn faults(case: &Case, words: &LockWords) -> Vec<Fault> {
    let mut faults = Vec::new();
    if matches!(case.kind, Some(Kind::Monitor | Kind::Client)) {
        return faults;
    }
    for entry in case.lock_operations() {
        for path in entry
            .paths
            .iter()
            .filter(|path| path.ending == Ending::Returned)
        {
            for (index, event) in path.all() {
                let Some((atomic, ordering)) = event
                    .atomic()
                    .and_then(|atomic| Some((atomic, atomic.ordering?)))
                else {
                    continue;
                };
                if !words.is_part_of_a_lock(&atomic.place)
                    || is_under_another_lock(path, index, atomic)
                {
                    continue;
                }
                if !ordering.acquires()
                    && takes_lock(path, index, words)
                    && !acquires_later(path, index)
                {
                    let message = format!(
                        "the lock is taken with `{ordering:?}`, so its holder need not see the last holder's writes"
                    );
                    faults.push(Fault::of(
                        Rule::WeakOrdering,
                        event,
                        message,
                        "does not acquire",
                    ));
                }
                if !ordering.releases()
                    && gives_up_lock(case, entry, path, index, words)
                    && !releases_otherwise(path, index)
                {
                    let message = format!(
                        "the lock is given up with `{ordering:?}`, so the next holder need not see this one's writes"
                    );
                    faults.push(Fault::of(
                        Rule::WeakOrdering,
                        event,
                        message,
                        "does not release",
                    ));
                }
            }
        }
    }
    faults.extend(unordered_flags(case, words));
    faults
}

fn is_under_another_lock(path: &Path, index: usize, atomic: &Atomic) -> bool {
    !path.events[index].held.is_empty()
        || claims(path)
            .iter()
            .any(|claim| claim.covers(index) && *claim.word != atomic.place)
}

fn takes_lock(path: &Path, index: usize, words: &LockWords) -> bool {
    let is_claim = claims(path).iter().any(|claim| {
        let is_usual = words
            .spinlock(claim.word)
            .is_some_and(|usual| usual.operand.as_ref() == Some(claim.taken));
        claim.start == index && is_usual && claim.end.is_none_or(|end| does_work(path, index, end))
    });
    is_claim || ticket_served_by(path, index).is_some()
}

/// Whether anything happens between the two events that a lock could be there to protect.
fn does_work(path: &Path, from: usize, to: usize) -> bool {
    path.within(from + 1..to).any(|(_, event)| is_work(event))
}

fn is_work(event: &Effect) -> bool {
    match &event.act {
        Act::Read(place) | Act::Write(place, _) => place.access == Access::Unguarded,
        act => matches!(act, Act::Work | Act::Chore),
    }
}

/// Whether a fence or another operation may acquire before the lock is given up.
fn acquires_later(path: &Path, index: usize) -> bool {
    let end = claims(path)
        .iter()
        .find(|claim| claim.start == index)
        .and_then(|claim| claim.end);
    path.within(index + 1..end.unwrap_or(path.events.len()))
        .any(|(_, event)| match &event.act {
            Act::Fence(ordering) => ordering.is_none_or(Ordering::acquires),
            Act::Atomic(atomic) => {
                atomic.op != AtomicOp::Store && atomic.ordering.is_none_or(Ordering::acquires)
            }
            _ => false,
        })
}

fn gives_up_lock(case: &Case, entry: &Entry, path: &Path, index: usize, words: &LockWords) -> bool {
    let Some(atomic) = path.events[index].atomic() else {
        return false;
    };
    // Nobody else can be there while it is being made, or reset through `&mut self`.
    let is_private = match atomic.place.root {
        Root::Parameter(_, 0) => {
            case.program.functions[entry.function].receiver.is_some()
                && atomic.place.steps.len() == 1
        }
        Root::Made(..) => entry.thread.is_none(),
        _ => false,
    };
    let frees_it = match words.spinlock(&atomic.place) {
        Some(claim) => frees(atomic, claim),
        None => {
            words.shows_turn(&atomic.place) && matches!(atomic.op, AtomicOp::Add | AtomicOp::Store)
        }
    };
    let backs_out = claims(path)
        .iter()
        .any(|claim| claim.end == Some(index) && !does_work(path, claim.start, index));
    let is_setup = ["new", "init", "reset"]
        .iter()
        .any(|word| case.function_name(entry.function).contains(word));
    // A parameter is not known to be the word that another function's parameter is.
    let name = case.function_name(entry.function);
    let is_guess =
        is_parameter(&atomic.place) && !name.contains("unlock") && !name.contains("release");
    frees_it && !is_guess && !is_private && !backs_out && !is_setup
}

/// Whether a fence before the write, or a write to anything else, may release instead.
fn releases_otherwise(path: &Path, index: usize) -> bool {
    let word = path.events[index].accessed();
    path.all().any(|(other, event)| match &event.act {
        Act::Fence(ordering) => other < index && ordering.is_none_or(Ordering::releases),
        Act::Atomic(atomic) => {
            event.writes()
                && Some(&atomic.place) != word
                && atomic.ordering.is_none_or(Ordering::releases)
        }
        _ => false,
    })
}

/// Peterson's and Dekker's locks: each thread raises its flag, and goes on if the other's is down.
fn unordered_flags(case: &Case, words: &LockWords) -> Vec<Fault> {
    let pairs: HashSet<_> = (case.all.iter().flat_map(|entry| &entry.paths))
        .filter_map(|path| raises_then_looks(path, words))
        .map(|(keys, ..)| keys)
        .collect();
    let fault = |path: &Path| {
        let ((mine, theirs), store, load) = raises_then_looks(path, words)?;
        let is_weak = |event: &&Effect| {
            event
                .atomic()
                .and_then(|atomic| atomic.ordering)
                .is_some_and(|ordering| ordering != Ordering::SeqCst)
        };
        let weak = [store, load]
            .map(|index| &path.events[index])
            .into_iter()
            .find(is_weak)?;
        let message = "only `SeqCst` keeps this thread's store before its load of the other's flag";
        let fault = Fault::of(
            Rule::WeakOrdering,
            weak,
            message,
            "both threads can miss each other's flag",
        );
        pairs
            .contains(&(theirs, mine))
            .then(|| fault.and(path.events[load].at, "may read a stale value"))
    };
    case.lock_operations()
        .into_iter()
        .flat_map(|entry| &entry.paths)
        .filter_map(fault)
        .collect()
}

/// The keys and indices of a store that raises a flag, and of a spin that finds another one down.
fn raises_then_looks<'a>(
    path: &'a Path,
    words: &LockWords,
) -> Option<((&'a Key, &'a Key), usize, usize)> {
    let mut operations = path.all().filter(|(_, event)| {
        event.atomic().is_some() || matches!(event.act, Act::Fence(_) | Act::Lock { .. })
    });
    let (store, first) = operations.next()?;
    let raised = first.atomic().filter(|atomic| {
        atomic.op == AtomicOp::Store
            && atomic.operand.as_ref().and_then(|term| term.as_number()) == Some(1)
    })?;
    let (load, event) = operations.find(|(_, event)| {
        event
            .atomic()
            .is_none_or(|atomic| atomic.op != AtomicOp::Store)
    })?;
    let look = event
        .atomic()
        .filter(|atomic| atomic.op == AtomicOp::Load && atomic.place != raised.place)?;
    let next = path
        .within(path.after(load))
        .find(|(_, event)| !matches!(event.act, Act::Test(_)));
    let goes_ahead = saw_zero(path, load) == Some(true)
        && next.is_some_and(|(_, event)| matches!(event.act, Act::Leave));
    (goes_ahead && words.is_spin(event.at)).then_some((
        (&raised.place.key, &look.place.key),
        store,
        load,
    ))
}
