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
    pub fn is_on_line_of(&self, other: &Self) -> bool {
        self.line == other.line && self.file == other.file
    }
}
