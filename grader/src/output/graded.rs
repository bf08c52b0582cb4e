//! What every format is a view of.

use scoring::{Results, Sources};
use std::collections::BTreeMap;

/// A finished run.
pub struct Graded {
    pub results: Results,
    /// The code that was graded, by id and assignment.
    pub sources: BTreeMap<(String, String), Sources>,
}

impl Graded {
    pub fn sources(&self, id: &str, assignment: &str) -> &Sources {
        static NONE: Sources = Sources::new();
        self.sources
            .get(&(id.to_owned(), assignment.to_owned()))
            .unwrap_or(&NONE)
    }
}
