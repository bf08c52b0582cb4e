//! One hand-in: who, which assignment, the work, and the platform's marker of its order.

use crate::text::digest::digest;
use import::{Defect, Marker, Origin, Person};
use scoring::Sources;
use serde::{Deserialize, Serialize};

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The code and the text of `ANSWERS.md`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Work {
    pub sources: Sources,
    pub written: String,
}

impl Work {
    /// Names the code alone.
    pub fn code(&self) -> String {
        let files = self.sources.iter();
        digest(
            files
                .map(|(path, text)| format!("{path}\0{text}\0"))
                .collect::<String>(),
        )
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Submission {
    /// What `grader show` and the overrides call it.
    pub id: String,
    pub assignment: String,
    pub person: Person,
    pub origin: Origin,
    /// Counts the imports. Those of one import have no order but their markers.
    pub batch: u32,
    /// The digests of its [`Work`], and of the code in it.
    pub work: String,
    pub code: String,
    #[serde(skip_serializing_if = "is_default")]
    pub has_written: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub defect: Option<Defect>,
    /// What a person should know of how the files were chosen.
    #[serde(skip_serializing_if = "is_default")]
    pub notes: Vec<String>,
    /// Whether it comes from a gradebook of format 1, which kept no marker.
    #[serde(skip_serializing_if = "is_default")]
    pub is_migrated: bool,
}

impl Submission {
    /// Two submissions that agree in this are one hand-in, downloaded twice.
    pub fn identity(&self) -> (&str, &str, Option<Marker>, &str) {
        (
            &self.assignment,
            &self.person.id,
            self.origin.marker,
            &self.work,
        )
    }

    /// Gives it an id. `repeat` tells it from the same file that was given by hand before.
    pub fn named(mut self, repeat: u32) -> Self {
        let digest = crate::text::digest::digest_of(&(self.identity(), repeat));
        // The letter keeps a spreadsheet from seeing a number.
        self.id = format!("h{}", &digest[..11]);
        self
    }
}
