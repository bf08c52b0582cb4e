//! One entry of the overrides file.

use jiff::Timestamp;
use scoring::Waiver;
use scoring::config::ConfigError;

#[derive(Debug, Clone)]
pub struct Override {
    /// `None` for everybody.
    pub student: Option<String>,
    pub assignment: String,
    pub decision: Decision,
    pub author: String,
    pub reason: String,
    pub is_withdrawn: bool,
    /// Names the entry as it is written: to edit it is to decide anew.
    pub fingerprint: String,
    /// The name of its list in the file, and its place in that list.
    pub place: (&'static str, usize),
    pub line: usize,
    /// Set if the gradebook does not have its student or its submission.
    pub dangling: Option<ConfigError>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Decision {
    Waive(Waiver),
    /// The part whose failure on real threads counts.
    Confirm(String),
    Extend(Timestamp),
    Adjust(f64),
    /// The id of the submission that counts.
    Choose(String),
    Discard(String),
    Set(f64),
    Excuse,
}

impl Override {
    /// Whether the two are versions of one decision, so that only one of them may be in force.
    pub fn is_version_of(&self, other: &Self) -> bool {
        let is_same_subject = match (&self.decision, &other.decision) {
            // A student can win several appeals.
            (Decision::Adjust(_), _) => self.author == other.author || self.reason == other.reason,
            (Decision::Waive(_) | Decision::Confirm(_) | Decision::Discard(_), _) => {
                self.decision == other.decision
            }
            (
                Decision::Extend(_) | Decision::Choose(_) | Decision::Set(_) | Decision::Excuse,
                _,
            ) => true,
        };
        self.is_same_kind(other) && is_same_subject
    }

    /// Whether the two are of one kind, for one student and one assignment.
    pub fn is_same_kind(&self, other: &Self) -> bool {
        (self.place.0, &self.student, &self.assignment)
            == (other.place.0, &other.student, &other.assignment)
    }

    /// Such as "[[adjust]] for s04 in monitors (ta1: Appeal upheld.)".
    pub fn described(&self) -> String {
        let student = self.student.as_deref().unwrap_or("everybody");
        let Self {
            assignment,
            author,
            reason,
            ..
        } = self;
        format!(
            "[[{}]] for {student} in {assignment} ({author}: {reason})",
            self.place.0
        )
    }
}
