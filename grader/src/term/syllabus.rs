//! As much of the course as the gradebook needs. It keeps a copy, so that it can be exported anywhere.

use crate::course::Course;
use crate::{decode, reference};
use anyhow::Result;
use report::{Assignment, Sources};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Syllabus {
    /// Whether it is the public course in the binary, and not a folder's.
    pub is_built_in: bool,
    /// The text of `course.toml`.
    pub settings: String,
    pub assignments: Vec<Assignment>,
    /// Each by assignment.
    pub stubs: BTreeMap<String, Sources>,
    pub solutions: BTreeMap<String, Sources>,
    /// `ANSWERS.md` as it was handed out.
    pub questions: BTreeMap<String, String>,
}

impl Syllabus {
    pub fn of(course: &Course) -> Result<Self> {
        let mut syllabus = Self {
            is_built_in: course.root().is_none(),
            settings: course.rubric_text()?.to_owned(),
            assignments: course.assignments().to_vec(),
            stubs: BTreeMap::new(),
            solutions: BTreeMap::new(),
            questions: BTreeMap::new(),
        };
        for name in course
            .assignments()
            .iter()
            .map(|assignment| &assignment.name)
        {
            syllabus
                .stubs
                .extend(course.stub(name).map(|stub| (name.clone(), stub)));
            if let Some(folder) = course.reference(name) {
                let solution = reference::read_crate(&folder.join("src"));
                syllabus
                    .solutions
                    .extend(solution.ok().map(|solution| (name.clone(), solution)));
            }
            let questions = course
                .root()
                .map(|root| root.join("assignments").join(name).join("ANSWERS.md"));
            if let Some(bytes) = questions.and_then(|path| fs::read(path).ok()) {
                syllabus
                    .questions
                    .insert(name.clone(), decode::text(&bytes));
            }
        }
        Ok(syllabus)
    }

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
        found.ok_or_else(|| report::config::unknown("assignment", name, self.names()))
    }
}
