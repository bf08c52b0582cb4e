//! An answer's files, and places in them.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The `.rs` files of one answer, by path from the crate root (`src/lib.rs`), with `/` and LF.
pub type Sources = BTreeMap<String, String>;

/// A place in an answer. Lines and columns count from 1, columns in characters.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    /// A key of [`Sources`].
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl Location {
    /// Reads a line such as ` --> src/lib.rs:12:5` from the compiler's message.
    pub fn from_compiler_line(line: &str) -> Option<Self> {
        let (rest, column) = line.trim().strip_prefix("--> src/")?.rsplit_once(':')?;
        let (file, line) = rest.rsplit_once(':')?;
        Some(Self {
            file: format!("src/{file}"),
            line: line.parse().ok()?,
            column: column.parse().ok()?,
        })
    }

    pub fn is_on_line_of(&self, other: &Self) -> bool {
        self.line == other.line && self.file == other.file
    }
}

/// A place that a diagnostic points at.
#[derive(Debug, Clone, Copy)]
pub struct Mark<'a> {
    pub at: &'a Location,
    pub label: &'a str,
    /// If not, the line may be right: a thread only stands there, or it takes part.
    pub is_fault: bool,
}

impl<'a> Mark<'a> {
    pub fn context((at, label): &'a (Location, String)) -> Self {
        Self {
            at,
            label,
            is_fault: false,
        }
    }
}
