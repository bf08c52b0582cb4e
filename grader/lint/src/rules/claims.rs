//! Recognises the locks that a program builds from atomics.

use crate::flow::{Act, Atomic, AtomicOp, Entry, Key, Path, Place, Root, Shape, Term};
use crate::program::{At, Operator};
use std::collections::{HashMap, HashSet};

/// A read-modify-write that is known to have turned a word from free to taken.
pub struct Claim<'a> {
    pub word: &'a Place,
    pub taken: &'a Term,
    pub start: usize,
    /// The write that frees the word again.
    pub end: Option<usize>,
}

impl Claim<'_> {
    pub fn covers(&self, index: usize) -> bool {
        self.start < index && self.end.is_none_or(|end| index < end)
    }
}

/// What the path's branches say of the value that an event returned: whether it equals a constant.
pub fn seen(path: &Path, index: usize) -> Option<(Term, bool)> {
    let written = path.events[index]
        .atomic()
        .and_then(|atomic| atomic.operand.as_ref());
    let is_result = |term: &Term| {
        let bare = match term.shape() {
            Shape::Binary(Operator::Other("&"), masked, mask)
                if written.is_none_or(|bits| bits == mask) =>
            {
                masked
            }
            _ => term,
        };
        matches!(bare.shape(), Shape::Result(number) if *number == path.first_number + index)
    };
    path.choices(path.after(index))
        .find_map(|(_, test)| match test.term.as_equality() {
            Some((subject, constant)) if is_result(subject) && constant.is_constant() => {
                Some((constant.clone(), test.outcome))
            }
            _ if is_result(&test.term) => Some((Term::truth(test.outcome), true)),
            _ => None,
        })
}

/// Whether the event is known to have returned zero or `false`, or known not to have.
pub fn saw_zero(path: &Path, index: usize) -> Option<bool> {
    let (constant, is_equal) = seen(path, index)?;
    match constant.as_number()? {
        0 => Some(is_equal),
        _ if is_equal => Some(false),
        // Of a word that holds 0 or 1, "not 1" says as much.
        1 => Some(true),
        _ => None,
    }
}

/// Whether an attempt to take a word succeeded, if the path asks.
pub fn succeeded(path: &Path, index: usize) -> Option<bool> {
    let atomic = path.events[index].atomic()?;
    let (constant, is_equal) = seen(path, index)?;
    let outcome = match atomic.op {
        AtomicOp::CompareExchange if constant.is_named("Some") => is_equal,
        AtomicOp::CompareExchange if constant.is_named("None") => !is_equal,
        AtomicOp::Swap => {
            let written = atomic
                .operand
                .as_ref()
                .filter(|operand| operand.is_constant())?;
            (constant == *written) != is_equal
        }
        _ => return None,
    };
    // A second look at the result may find a success in it after all.
    let mut looks = path
        .choices(path.after(index))
        .filter(|(_, test)| path.depends_on(&test.term, index));
    let first = &looks.next()?.1.term;
    (outcome || looks.all(|(_, test)| test.term == *first)).then_some(outcome)
}

/// Whether the write puts back what the claim found.
pub fn frees(write: &Atomic, claim: &Atomic) -> bool {
    let Some(value) = write.operand.as_ref().filter(|value| value.is_constant()) else {
        return false;
    };
    let is_free = match &claim.expected {
        Some(expected) => value == expected,
        None => {
            let is_flag = matches!(
                value.shape(),
                Shape::Literal(crate::program::Literal::Bool(_))
            );
            Some(value) != claim.operand.as_ref() && (is_flag || value.as_number() == Some(0))
        }
    };
    is_free
        && matches!(
            write.op,
            AtomicOp::Store | AtomicOp::Swap | AtomicOp::CompareExchange
        )
}

pub fn claims(path: &Path) -> Vec<Claim<'_>> {
    let mut claims: Vec<Claim> = Vec::new();
    for (index, event) in path.all() {
        let Some(atomic) = event.atomic().filter(|atomic| atomic.op != AtomicOp::Load) else {
            continue;
        };
        let ends = |claim: &&mut Claim| {
            let start = path.events[claim.start].atomic();
            claim.end.is_none()
                && *claim.word == atomic.place
                && start.is_some_and(|start| frees(atomic, start))
        };
        let outcome = succeeded(path, index);
        if let Some(claim) = claims.iter_mut().find(ends) {
            // A compare-exchange frees the word only if it succeeds.
            if atomic.op != AtomicOp::CompareExchange || outcome == Some(true) {
                claim.end = Some(index);
            }
        } else if let Some(taken) = atomic.operand.as_ref().filter(|taken| taken.is_constant())
            && atomic.expected.as_ref().is_none_or(Term::is_constant)
            && outcome == Some(true)
        {
            claims.push(Claim {
                word: &atomic.place,
                taken,
                start: index,
                end: None,
            });
        }
    }
    claims
}

/// Whether a mutex, or anything that may be a lock of the program's own, is held at this event.
pub fn may_be_protected(path: &Path, index: usize) -> bool {
    let claims = claims(path);
    !path.events[index].held.is_empty() || unaccounted_writes(path, index, &claims).next().is_some()
}

/// The atomic writes before `index` that are not known to have failed or to have been undone.
fn unaccounted_writes(path: &Path, index: usize, claims: &[Claim]) -> impl Iterator<Item = usize> {
    (0..index).filter(move |&write| {
        let event = &path.events[write];
        let is_over = |claim: &Claim| {
            claim
                .end
                .is_some_and(|end| end < index && (write == claim.start || write == end))
        };
        event.atomic().is_some()
            && event.writes()
            && succeeded(path, write) != Some(false)
            && !claims.iter().any(is_over)
    })
}

/// If this load is what a ticket waits on and its turn has come, the index of the draw.
pub fn ticket_served_by(path: &Path, load: usize) -> Option<usize> {
    let is = |index: usize, op| {
        path.events[index]
            .atomic()
            .is_some_and(|atomic| atomic.op == op)
    };
    let result = |term: &Term| match term.shape() {
        Shape::Result(number) => number.checked_sub(path.first_number),
        _ => None,
    };
    path.choices(path.after(load)).find_map(|(_, test)| {
        let (left, right) = test.term.as_equality().filter(|_| test.outcome)?;
        let (left, right) = (result(left)?, result(right)?);
        let (draw, look) = (left.min(right), left.max(right));
        (look == load && is(load, AtomicOp::Load) && is(draw, AtomicOp::Add)).then_some(draw)
    })
}

/// The atomics that serve as locks, from all that the program does with them.
#[derive(Default)]
pub struct LockWords<'a> {
    /// Atomic operations that are repeated until they give the right answer.
    spins: HashSet<At>,
    /// Each word that is claimed in a spin, with that claim.
    spinlocks: HashMap<&'a Key, &'a Atomic>,
    /// The first such claim of a word that is a function's parameter.
    passed_in: Option<&'a Atomic>,
    /// The counters from which tickets are drawn, and those that say whose turn it is.
    dispensers: HashSet<&'a Key>,
    displays: HashSet<&'a Key>,
}

impl<'a> LockWords<'a> {
    pub fn of(entries: &'a [Entry]) -> Self {
        let mut words = LockWords::default();
        let paths = || entries.iter().flat_map(|entry| &entry.paths);
        for path in paths() {
            for (index, event) in path.all() {
                if event.atomic().is_some()
                    && !words.spins.contains(&event.at)
                    && is_retried(path, index)
                {
                    words.spins.insert(event.at);
                }
            }
        }
        for path in paths() {
            for claim in claims(path) {
                let event = &path.events[claim.start];
                if let Some(atomic) = event.atomic().filter(|_| words.spins.contains(&event.at)) {
                    words.spinlocks.entry(&atomic.place.key).or_insert(atomic);
                    words.passed_in = words
                        .passed_in
                        .or(is_parameter(&atomic.place).then_some(atomic));
                }
            }
            for (index, event) in path
                .all()
                .filter(|(_, event)| words.spins.contains(&event.at))
            {
                if let Some(draw) = event.atomic().and_then(|_| ticket_served_by(path, index)) {
                    words
                        .dispensers
                        .extend(path.events[draw].accessed().map(|place| &place.key));
                    words
                        .displays
                        .extend(event.accessed().map(|place| &place.key));
                }
            }
        }
        words
    }

    pub fn is_spin(&self, at: At) -> bool {
        self.spins.contains(&at)
    }

    /// How the word is claimed, if it is a spinlock.
    pub fn spinlock(&self, word: &Place) -> Option<&'a Atomic> {
        self.spinlocks
            .get(&word.key)
            .copied()
            .or(self.passed_in.filter(|_| is_parameter(word)))
    }

    pub fn is_spinlock(&self, word: &Place) -> bool {
        self.spinlock(word).is_some()
    }

    pub fn shows_turn(&self, word: &Place) -> bool {
        self.displays.contains(&word.key)
    }

    pub fn is_part_of_a_lock(&self, word: &Place) -> bool {
        self.is_spinlock(word) || self.shows_turn(word) || self.dispensers.contains(&word.key)
    }
}

/// Whether the operation is tested, and then done again with nothing achieved in between.
fn is_retried(path: &Path, index: usize) -> bool {
    let event = &path.events[index];
    let is_idle = |index: usize| match &path.events[index].act {
        Act::Atomic(atomic) => {
            !matches!(atomic.op, AtomicOp::Store) && succeeded(path, index) != Some(true)
        }
        act => matches!(
            act,
            Act::Test(_) | Act::Turn(_) | Act::Leave | Act::Pause(_) | Act::Fence(_)
        ),
    };
    let is_again = |&later: &usize| {
        let later = &path.events[later];
        later.at == event.at && later.atomic().is_some() && later.accessed() == event.accessed()
    };
    let again = path
        .after(index)
        .find(|later| is_again(later) || !is_idle(*later))
        .filter(is_again);
    again.is_some_and(|again| {
        let loops = path
            .within(index..again)
            .any(|(_, event)| matches!(event.act, Act::Turn(1..)));
        let recurses = path.events[again].calls.len() > event.calls.len();
        let is_tested = path
            .choices(index..again)
            .any(|(_, test)| path.depends_on(&test.term, index));
        (loops || recurses) && is_tested && is_idle(index)
    })
}

pub fn is_parameter(word: &Place) -> bool {
    matches!(word.root, Root::Parameter(..)) && word.steps.is_empty()
}
