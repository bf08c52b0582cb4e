//! As much of the course as the gradebook needs. It keeps a copy, so that it can be exported anywhere.

use scoring::{Assignment, Sources};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Syllabus {
    /// Whether it is the course in the binary, and not a folder's.
    pub is_built_in: bool,
    /// The text of `course.toml`.
    pub settings: String,
    pub assignments: Vec<Assignment>,
    /// Each by assignment.
    pub stubs: BTreeMap<String, Sources>,
    pub solutions: BTreeMap<String, Sources>,
    /// `ANSWERS.md` as it was handed out.
    pub questions: BTreeMap<String, String>,
    /// The assignments that have hidden tests.
    #[serde(default)]
    pub hidden_tests: BTreeSet<String>,
}

impl Syllabus {
    pub fn names(&self) -> Vec<&str> {
        self.assignments
            .iter()
            .map(|assignment| assignment.name.as_str())
            .collect()
    }

    /// The assignment of that name in any case, or what to say of the name.
    pub fn assignment(&self, name: &str) -> Result<&Assignment, String> {
        let found = self
            .assignments
            .iter()
            .find(|known| known.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| scoring::config::unknown("assignment", name, self.names()))
    }
}
