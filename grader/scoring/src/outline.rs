//! The shape of an answer's source. A diagnosis uses it to choose among the lines of a call stack.
//!
//! The runner writes it beside the test binary, which therefore needs no parser.

use crate::Location;
use serde::{Deserialize, Serialize};

/// Outer constructs come before the ones that they contain.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outline(pub Vec<Construct>);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Construct {
    pub kind: ConstructKind,
    pub at: Location,
    pub last_line: u32,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum ConstructKind {
    Function(FunctionShape),
    Loop,
    If,
    /// A `match`, `if let`, `while let` or `for`. The temporaries of its head live to its end.
    Scrutinee {
        keyword: String,
        last_line_of_head: u32,
    },
    /// The closure that is passed to `wait_while`.
    WaitWhile,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FunctionShape {
    /// The type whose method it is.
    pub owner: Option<String>,
    /// Whether it is one statement with no loop or `if`, and so only passes a call on.
    pub is_wrapper: bool,
    /// Whether it calls `wait` or a relative of it.
    pub waits: bool,
    /// If it returns a guard that nothing can release: the name of that type, and its place.
    pub guard_without_drop: Option<(String, Location)>,
}

impl Outline {
    pub const FILE_NAME: &str = "outline.json";

    /// The constructs around a line, innermost first.
    pub fn around<'a>(&'a self, at: &Location) -> impl Iterator<Item = &'a Construct> {
        self.0.iter().rev().filter(move |it| it.contains(at))
    }

    pub fn function_at(&self, at: &Location) -> Option<(&Construct, &FunctionShape)> {
        self.around(at).find_map(|it| match &it.kind {
            ConstructKind::Function(shape) => Some((it, shape)),
            _ => None,
        })
    }

    pub fn innermost(&self, kind: &ConstructKind, at: &Location) -> Option<&Construct> {
        self.around(at).find(|it| it.kind == *kind)
    }
}

impl Construct {
    pub fn contains(&self, at: &Location) -> bool {
        self.at.file == at.file && (self.at.line..=self.last_line).contains(&at.line)
    }
}
