//! What a thread does along one path.

use super::{Place, Term};
use crate::program::{At, FunctionId};
use std::ops::Range;
use std::rc::Rc;

#[derive(Debug)]
pub struct Path {
    pub events: Vec<Effect>,
    pub ending: Ending,
    /// What the entry returns, if that is plain data.
    pub returned: Option<Term>,
    /// If it returns a mutex guard, or something with a destructor: the first event of its caller.
    pub guard_returned_at: Option<usize>,
    /// The number of the first event. Lower ones belong to the thread that spawned this one.
    pub first_number: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Returned,
    Panicked,
    /// It goes round a loop, or recurses, once more than is followed.
    GoesOn,
    /// It meets a `todo!()`.
    Unfinished,
    /// It meets something that cannot be followed.
    Lost,
}

#[derive(Debug)]
pub struct Effect {
    pub act: Act,
    pub at: At,
    /// The function in which it is written.
    pub function: FunctionId,
    /// The calls that lead to it, outermost first.
    pub calls: Rc<[At]>,
    /// The `Lock` events whose guards are alive just before it.
    pub held: Rc<[usize]>,
}

#[derive(Debug)]
pub enum Act {
    Lock {
        lock: Place,
        /// It waits for the lock, unlike `try_lock` or a guard that was passed in.
        blocks: bool,
        /// A read lock.
        is_shared: bool,
    },
    Unlock,
    Wait {
        condvar: Place,
        hold: usize,
        is_timed: bool,
    },
    Park {
        is_timed: bool,
    },
    Notify {
        condvar: Place,
        all: bool,
    },
    /// A condition variable is handed to code that is out of sight, which may notify it.
    Share,
    Unpark,
    Pause(Pause),
    Read(Place),
    Write(Place, Change),
    /// A pointer into a cell is made. That is not an access yet.
    Expose(Place),
    Atomic(Atomic),
    Fence(Option<Ordering>),
    Test(Test),
    /// A turn of the loop at this place begins; the first is number 0.
    Turn(usize),
    /// The loop at this place is left, other than by a panic.
    Leave,
    /// The calls that lead to it name the thread's entry.
    Spawn,
    Join,
    /// Work that surely waits for no other thread, such as printing or filling a list of one's own.
    Chore,
    /// A call of code that is out of sight, or an effect that no rule cares about.
    Work,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pause {
    Sleep,
    /// `yield_now`, `spin_loop` or a backoff.
    Yield,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Change {
    Set(Term),
    Increase,
    Decrease,
    Push,
    /// Takes an element if there is one.
    Pop,
    /// Takes an element, and panics if there is none.
    Remove,
    /// Some other change.
    Other,
    /// Code that is out of sight is given `&mut`, so it must be alone there.
    Lent,
    /// Anything, or perhaps nothing.
    Unknown,
}

#[derive(Debug)]
pub struct Atomic {
    pub place: Place,
    pub op: AtomicOp,
    /// For a compare-exchange, the ordering on success.
    pub ordering: Option<Ordering>,
    pub operand: Option<Term>,
    pub expected: Option<Term>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AtomicOp {
    Load,
    Store,
    /// `swap`, `fetch_or` or `fetch_and`.
    Swap,
    CompareExchange,
    Add,
    Subtract,
    /// `fetch_update` and its kin.
    Update,
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ordering {
    Relaxed,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

#[derive(Debug)]
pub struct Test {
    /// Never a negation: that is folded into the outcome.
    pub term: Term,
    pub outcome: bool,
    /// Tells it from other tests in the source.
    pub site: (At, usize),
    /// The other outcome is a panic.
    pub is_assertion: bool,
}

impl Ending {
    pub fn is_known(self) -> bool {
        !matches!(self, Ending::Lost | Ending::Unfinished)
    }
}

impl Change {
    /// Whether nothing is known of the new value.
    pub fn is_vague(&self) -> bool {
        matches!(self, Change::Other | Change::Lent | Change::Unknown)
    }
}

impl Ordering {
    pub fn acquires(self) -> bool {
        !matches!(self, Ordering::Relaxed | Ordering::Release)
    }

    pub fn releases(self) -> bool {
        !matches!(self, Ordering::Relaxed | Ordering::Acquire)
    }
}

impl Effect {
    pub fn atomic(&self) -> Option<&Atomic> {
        match &self.act {
            Act::Atomic(atomic) => Some(atomic),
            _ => None,
        }
    }

    /// The place that it reads or writes.
    pub fn accessed(&self) -> Option<&Place> {
        match &self.act {
            Act::Read(place) | Act::Write(place, _) => Some(place),
            Act::Atomic(atomic) => Some(&atomic.place),
            _ => None,
        }
    }

    pub fn writes(&self) -> bool {
        matches!(self.act, Act::Write(..))
            || self
                .atomic()
                .is_some_and(|atomic| atomic.op != AtomicOp::Load)
    }

    pub fn sleeps(&self) -> bool {
        matches!(self.act, Act::Wait { .. } | Act::Park { .. })
    }

    /// The calls that lead to it, and its own place: one spot of the code as it is run.
    pub fn site(&self) -> Vec<At> {
        self.calls.iter().copied().chain([self.at]).collect()
    }

    pub fn is_same_site(&self, other: &Effect) -> bool {
        self.at == other.at && self.calls == other.calls
    }

    /// Whether it can tell the thread something new about shared state.
    pub fn observes(&self) -> bool {
        match &self.act {
            Act::Read(_) | Act::Write(_, Change::Pop) => true,
            Act::Write(_, change) => change.is_vague(),
            Act::Atomic(atomic) => atomic.op != AtomicOp::Store,
            _ => false,
        }
    }

    pub fn locked(&self) -> Option<&Place> {
        match &self.act {
            Act::Lock { lock, .. } => Some(lock),
            _ => None,
        }
    }
}

impl Path {
    pub fn within(
        &self,
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, &Effect)> + Clone {
        range.map(|index| (index, &self.events[index]))
    }

    pub fn all(&self) -> impl DoubleEndedIterator<Item = (usize, &Effect)> + Clone {
        self.within(0..self.events.len())
    }

    pub fn after(&self, index: usize) -> Range<usize> {
        index + 1..self.events.len()
    }

    pub fn tests(
        &self,
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, &Test)> + Clone {
        self.within(range)
            .filter_map(|(index, event)| match &event.act {
                Act::Test(test) => Some((index, test)),
                _ => None,
            })
    }

    /// The tests that choose between two ways on.
    pub fn choices(
        &self,
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, &Test)> + Clone {
        self.tests(range).filter(|(_, test)| !test.is_assertion)
    }

    /// The indices of the events that a term was computed from.
    pub fn sources<'t>(&self, term: &'t Term) -> impl Iterator<Item = usize> + Clone + use<'t> {
        let first = self.first_number;
        term.sources()
            .iter()
            .filter_map(move |number| number.checked_sub(first))
    }

    /// The shared places that a term was computed from.
    pub fn places_in(&self, term: &Term) -> impl Iterator<Item = &Place> {
        self.sources(term)
            .filter_map(|source| self.events[source].accessed())
    }

    pub fn depends_on(&self, term: &Term, index: usize) -> bool {
        self.sources(term).any(|source| source == index)
    }

    pub fn is_in_a_loop(&self, index: usize) -> bool {
        let count = |is_wanted: fn(&Act) -> bool| {
            self.events[..index]
                .iter()
                .filter(|event| is_wanted(&event.act))
                .count()
        };
        count(|act| matches!(act, Act::Turn(0))) > count(|act| matches!(act, Act::Leave))
    }

    /// The locks that are held just before an event.
    pub fn held(&self, index: usize) -> impl Iterator<Item = &Place> {
        self.events[index]
            .held
            .iter()
            .filter_map(|&hold| self.events[hold].locked())
    }
}
