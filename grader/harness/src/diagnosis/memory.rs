//! `unlocked-access` on plain memory: which of two accesses is the one that lacks its lock.

use super::cause::Cause;
use super::events::{changed_word, mutexes_held, word_of};
use super::experiments::Diagnosis;
use crate::place;
use model::record::{AccessKind, Action, Event, Failure, Touch};
use model::search::{End, Run};
use scoring::{ConstructKind, Finding, Location, Rule};
use std::collections::BTreeSet;
use std::sync::atomic::Ordering;

struct Access {
    index: usize,
    at: Option<Location>,
    touch: Touch,
    cover: Cover,
}

/// What protects an access, as far as its thread's operations show. The worst comes last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cover {
    /// The end of a block or a frame, which is its owner's right.
    Owned,
    Mutex,
    /// The thread has last taken or seen something, as one does to get a lock.
    Acquired,
    /// It has last given something up, or has done nothing yet.
    None,
}

impl Diagnosis<'_> {
    /// No ordering can fix a spinlock that a thread enters while it is taken.
    pub(super) fn two_holders(&self) -> Option<Cause> {
        let events = &self.run.events;
        let mut accesses = (0..events.len()).filter_map(|index| access(events, index));
        let is_race = matches!(self.failure()?, Failure::Race { .. });
        let (one, other) = accesses.next().zip(accesses.next()).filter(|_| is_race)?;
        spinlock_with_two_holders(events, [&one, &other])
    }

    /// A race on the answer's own memory, or a use of what another thread has freed.
    pub(super) fn memory_race(&self) -> Option<Cause> {
        let is_gone = match *self.failure()? {
            Failure::Race { name, .. } if name == model::record::PLAIN_MEMORY => false,
            Failure::Dangling { thread, freed_by } if freed_by != Some(thread) => true,
            _ => return None,
        };
        let events = &self.run.events;
        let mut accesses =
            Vec::from_iter((0..events.len()).filter_map(|index| access(events, index)));
        accesses.sort_by_key(|access| (access.at.is_some(), access.cover));
        let (culprit, other) = (accesses.pop()?, accesses.pop());

        let ends = |touch| matches!(touch, Touch::Free | Touch::Leave);
        let is_gone = is_gone || other.as_ref().is_some_and(|other| ends(other.touch));
        // A thread that got the memory correctly is not at fault if the owner frees it too early.
        if is_gone && culprit.cover != Cover::None {
            return None;
        }
        let message = match is_gone {
            true => format!(
                "memory is {} after its owner can have given it up",
                verb(culprit.touch)
            ),
            false => format!(
                "shared memory is {} while another thread can be using it",
                verb(culprit.touch)
            ),
        };
        let label = "no lock orders this against the other thread";
        let cause = Cause::new(Rule::UnlockedAccess, culprit.at?, message, label);
        Some(match other {
            Some(other) => cause.beside(other.at, format!("it is {} here", verb(other.touch))),
            None => cause,
        })
    }
}

/// Both threads have just left the loop of the same spinlock, although one of them found it taken.
/// The mistake is then in that loop, and not at the accesses.
fn spinlock_with_two_holders(events: &[Event], accesses: [&Access; 2]) -> Option<Cause> {
    let last_use = |access: &Access, word| {
        let mut earlier = events[..access.index].iter().rev();
        earlier.find(|it| it.thread == events[access.index].thread && word_of(it) == Some(word))
    };
    let found_it_taken = |event: &Event| {
        matches!(event.action, Action::Atomic(it) if it.before == it.after && it.before != 0
            && matches!(it.kind, AccessKind::Modify | AccessKind::ExchangeFailed))
    };
    let words = BTreeSet::from_iter(events.iter().filter_map(word_of));
    let (intruder, at) = words.into_iter().find_map(|word| {
        let (one, other) = (last_use(accesses[0], word)?, last_use(accesses[1], word)?);
        let intruder = [one, other]
            .into_iter()
            .find(|it| found_it_taken(it) && one.site == other.site)?;
        // Waiters that have only failed to take a lock do not hold it.
        let takes_it = |it: &Event| {
            [one.thread, other.thread].contains(&it.thread) && changed_word(it) == Some(word)
        };
        events.iter().find(|it| takes_it(it))?;
        // The lock is a helper that has returned, so its function does not lead to either access.
        let in_loop = |at: &Location| {
            let outline = place::outline();
            let mut lines = accesses
                .iter()
                .flat_map(|it| place::callers(&events[it.index]));
            outline.innermost(&ConstructKind::Loop, at).is_some()
                && outline
                    .function_at(at)
                    .is_some_and(|(function, _)| !lines.any(|it| function.contains(&it)))
        };
        Some((
            intruder,
            place::callers(intruder).into_iter().rfind(in_loop)?,
        ))
    })?;
    let message = "two threads hold your guard spinlock at once";
    let mut cause = Cause::new(
        Rule::UnlockedAccess,
        at,
        message,
        "a thread leaves this loop although the lock is taken",
    );
    let uses = accesses.iter().filter_map(|it| {
        Some((
            it.at.clone()?,
            format!("one holder has {} the data here", verb(it.touch)),
        ))
    });
    cause.remarks.extend(uses);
    let hint = "What does the operation give when the lock was free, and what when it was taken? Which one ends your loop?";
    Some(cause.at_step(intruder).with_hint(hint))
}

/// For a part that lets two threads into the test's closures, if the lock that it is built on is
/// sound. Of a reader and a writer it names the reader, with the writer beside it.
pub fn unguarded_closure(pinpointed: &Run) -> Option<Finding> {
    let End::Failed(Failure::Overlap { is_shared }) = pinpointed.end else {
        return None;
    };
    let mut notes = pinpointed
        .events
        .iter()
        .rev()
        .filter(|it| matches!(it.action, Action::Note(_)));
    let last = notes.next()?;
    let (mut culprit, mut other) = (last, notes.find(|it| it.thread != last.thread)?);
    if !is_shared {
        std::mem::swap(&mut culprit, &mut other);
    }
    let message = "the data is handed out while the lock is not held as it must be";
    Cause::new(
        Rule::UnlockedAccess,
        place::of_event(culprit)?,
        message,
        "another thread can be using it",
    )
    .beside(place::of_event(other), "such as this one")
    .into_finding(pinpointed)
}

fn verb(touch: Touch) -> &'static str {
    match touch {
        Touch::Read => "read",
        Touch::AtomicRead => "used",
        Touch::Write | Touch::AtomicWrite => "changed",
        Touch::Free => "freed",
        Touch::Leave => "given up",
    }
}

fn access(events: &[Event], index: usize) -> Option<Access> {
    let Action::Memory(touch) = events[index].action else {
        return None;
    };
    let thread = events[index].thread;
    let mut earlier = events[..index]
        .iter()
        .rev()
        .filter(|it| it.thread == thread);
    let cover = match touch {
        Touch::Free | Touch::Leave => Cover::Owned,
        _ if !mutexes_held(&events[..index], thread).is_empty() => Cover::Mutex,
        _ => earlier.find_map(cover_after).unwrap_or(Cover::None),
    };
    let at = place::of_event(&events[index]);
    Some(Access {
        index,
        at,
        touch,
        cover,
    })
}

fn cover_after(event: &Event) -> Option<Cover> {
    match event.action {
        Action::Unlock(_) => Some(Cover::None),
        Action::Atomic(access) => Some(match (access.kind, access.ordering) {
            (AccessKind::Store, _) | (_, Ordering::Release) => Cover::None,
            (AccessKind::Load | AccessKind::StaleLoad, Ordering::Relaxed) => return None,
            _ => Cover::Acquired,
        }),
        _ => None,
    }
}
