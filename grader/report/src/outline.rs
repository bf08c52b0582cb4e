//! What the source witness tells the tests about an answer.
//!
//! The model sees locks and atomics, and no plain memory. The source shows which cells a call
//! touches between two such operations. Put together, they show races on the answer's own cells.

use crate::{Location, Rule};
use serde::{Deserialize, Serialize};

/// The grader leaves an answer's outline beside its test binary, in a file with this extension.
pub const OUTLINE_EXTENSION: &str = "outline";

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outline {
    /// Whether the answer may keep something in a `static`, from one schedule to the next.
    pub has_statics: bool,
    /// The source's findings that the tests can [refute](Rule::is_refutable).
    pub suspicions: Vec<Suspicion>,
    /// Empty if the answer changes no cell.
    pub courses: Vec<Course>,
    pub operations: Vec<Operation>,
    pub touches: Vec<Touch>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Suspicion {
    pub rule: Rule,
    pub at: Location,
}

/// The ways through one function that use the same set of operations, as an automaton.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Course {
    /// The function that a test calls, or `drop` for the guard that one returned.
    pub function: String,
    pub parts: Vec<String>,
    pub stretches: Vec<Stretch>,
}

/// The plain code between two operations.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Stretch {
    /// An index into the operations. `None` is the start of the call.
    pub after: Option<usize>,
    /// What that operation must have come to.
    pub given: Option<Reading>,
    /// Indices into the touches.
    pub touches: Vec<usize>,
    pub until: Until,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Until {
    Operation(usize),
    Return,
    /// The source cannot be followed from here.
    Unknown,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reading {
    Is(u64),
    IsNot(u64),
    /// Whether a compare-exchange succeeded.
    Exchanged(bool),
}

/// One use of a lock, an atomic or a thread, by way of one chain of calls.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Operation {
    pub kind: OperationKind,
    /// Its own place, and those of the calls, since a helper may be `#[track_caller]`.
    pub places: Vec<Location>,
    /// The field of `self` that it is made on. Two calls that use the same object there have
    /// the same `self`.
    pub field: Option<Vec<String>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum OperationKind {
    Lock,
    Unlock,
    Wait,
    Notify,
    Park,
    Unpark,
    Load,
    /// Any other operation on an atomic.
    Write,
    /// `fetch_update` and its kin, which are loops of loads and writes.
    Update,
    Fence,
}

/// A read or write of a cell.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Touch {
    /// The way to the memory: a type or a static, then fields, with [`Touch::INSIDE`] for a cell.
    pub path: Vec<String>,
    pub is_static: bool,
    pub name: Option<String>,
    pub is_write: bool,
    /// If not, it only may happen, or only may be a write.
    pub is_sure: bool,
    pub at: Location,
    pub cover: Cover,
}

/// What the code around a touch suggests of its lock. The worst comes last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Cover {
    Locked,
    Unclear,
    /// The call has yet to get its lock, or has given it up.
    Exposed,
}

impl Touch {
    pub const INSIDE: &str = "*";
    /// A step to an element whose index is not known.
    pub const SOME_ELEMENT: &str = "[?]";

    /// Its name in a sentence.
    pub fn describe(&self) -> String {
        let name = self.name.as_ref();
        name.map_or("a cell".to_owned(), |name| format!("`{name}`"))
    }

    /// Whether one of the two writes memory that the other uses, given the same `self`.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let shared = self.path.len().min(other.path.len());
        // A look at a struct is no look into the cells that it holds.
        let mut rest = self.path[shared..].iter().chain(&other.path[shared..]);
        let may_be_same = |(one, other): (&String, &String)| {
            one == other || one == Self::SOME_ELEMENT || other == Self::SOME_ELEMENT
        };
        (self.is_write || other.is_write)
            && self.path.iter().zip(&other.path).all(may_be_same)
            && rest.all(|step| step != Self::INSIDE)
    }
}
