//! One hand-in: who, which assignment, the work, and the platform's marker of its order.

use crate::text::digest::digest;
use jiff::Timestamp;
use scoring::Sources;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A student, as a file name or a platform knows them.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Person {
    pub id: String,
    #[serde(skip_serializing_if = "is_default")]
    pub name: Option<String>,
    /// Other ids by which a roster may know them.
    #[serde(skip_serializing_if = "is_default")]
    pub aliases: BTreeSet<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub canvas_id: Option<String>,
    /// Moodle's participant id, which holds for one assignment. Format 1 kept several together.
    #[serde(skip_serializing_if = "is_default")]
    pub moodle_ids: BTreeSet<String>,
}

impl Person {
    pub fn with_id(id: &str) -> Self {
        Self {
            id: id.to_owned(),
            ..Self::default()
        }
    }

    /// Takes in what another hand-in says of the same student.
    pub fn absorb(&mut self, other: &Person) {
        self.name = other.name.clone().or(self.name.take());
        self.canvas_id = other.canvas_id.clone().or(self.canvas_id.take());
        self.aliases.extend(other.aliases.iter().cloned());
        self.moodle_ids.extend(other.moodle_ids.iter().cloned());
    }
}

/// When work was handed in, and who says so.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Submitted {
    #[default]
    Unknown,
    /// Canvas says that work is late, but not how late.
    MarkedLate,
    /// A commit's date, which its author can set.
    Git(Timestamp),
    Platform(Timestamp),
    /// From the instructor's `--times`.
    Given(Timestamp),
}

impl Submitted {
    /// The time, if the student could not have chosen it.
    pub fn trusted(self) -> Option<Timestamp> {
        match self {
            Self::Platform(time) | Self::Given(time) => Some(time),
            Self::Unknown | Self::MarkedLate | Self::Git(_) => None,
        }
    }
}

/// A value that a platform makes greater with each hand-in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Marker {
    /// The greatest id of its attachments.
    Canvas(u64),
    Gradescope(u64),
    Commit(Timestamp),
}

/// What the download says of a hand-in, beside its files.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    #[serde(skip_serializing_if = "is_default")]
    pub submitted: Submitted,
    #[serde(skip_serializing_if = "is_default")]
    pub marker: Option<Marker>,
    /// The ids of all who handed it in, if the platform names several.
    #[serde(skip_serializing_if = "is_default")]
    pub team: Vec<String>,
    /// The name of the attachment that is the marker.
    #[serde(skip_serializing_if = "is_default")]
    pub canvas_file: Option<String>,
    /// If Canvas's file name can be read in two ways: the attachment id that goes with each user id.
    #[serde(skip_serializing_if = "is_default")]
    pub canvas_readings: BTreeMap<String, u64>,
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

/// What is wrong with a hand-in, as far as its files show.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Defect {
    /// It holds nothing for this assignment, and nothing that could have been meant for it.
    Empty,
    /// It holds files, but no code could be taken from them.
    Unreadable,
    /// It seems to be for another assignment, for this reason. Code that earns points here is not.
    Misfiled(String),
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
