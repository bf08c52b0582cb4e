//! One version of a student's answer, with all that was learnt of it and no points.

use super::digest;
use crate::intake::{Answer, Submitted};
use jiff::Timestamp;
use report::{Assignment, Evidence, Provenance, Sources};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Attempt {
    /// The update of the gradebook that brought it.
    pub round: u32,
    /// When this very work was first handed in. Handing it in again does not make it late.
    pub submitted: Submitted,
    pub resubmitted: Option<Timestamp>,
    pub team: Vec<String>,
    pub notes: Vec<String>,
    pub sources: Sources,
    pub written: String,
    pub examined: Examination,
}

/// What came of testing an attempt.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Examination {
    /// The parts and checks of that day, by which the evidence can be scored whatever is added later.
    pub assignment: Assignment,
    /// `None` if there was nothing to build.
    pub provenance: Option<Provenance>,
    pub evidence: Evidence,
    /// Whether the grader, and not the answer, failed.
    pub is_error: bool,
}

impl Attempt {
    pub fn new(answer: Answer, examined: Examination) -> Self {
        Self {
            round: 0,
            submitted: answer.submitted,
            resubmitted: None,
            team: answer.team,
            notes: answer.notes,
            sources: answer.sources,
            written: answer.written,
            examined,
        }
    }

    /// Names the code, whatever the tests or the grader's version.
    pub fn code(&self) -> String {
        digest(
            self.sources
                .iter()
                .map(|(path, text)| format!("{path}\0{text}\0"))
                .collect::<String>(),
        )
    }

    pub fn is_same_work(&self, other: &Self) -> bool {
        (&self.sources, &self.written) == (&other.sources, &other.written)
    }

    pub fn last_handed_in(&self) -> Option<Timestamp> {
        self.submitted.trusted().max(self.resubmitted)
    }

    /// Takes newer evidence on the same code. The grader's failure never replaces a grade.
    pub fn renew(&mut self, newer: &Self) {
        if !newer.examined.is_error || self.examined.is_error {
            self.examined = newer.examined.clone();
        }
    }

    /// Puts it last in a student's history. Doing so twice is the same as once.
    pub fn join(mut self, history: &mut Vec<Self>) {
        if let Some(index) = history
            .iter()
            .position(|earlier| earlier.is_same_work(&self))
        {
            let mut earlier = history.remove(index);
            earlier.renew(&self);
            earlier.handed_in_again(self.submitted);
            if index < history.len() {
                earlier.round = self.round;
            }
            self = Self {
                team: self.team,
                notes: self.notes,
                ..earlier
            };
        }
        // An upload with no answer matters only until the next.
        history.retain(|earlier| !earlier.sources.is_empty());
        history.push(self);
    }

    fn handed_in_again(&mut self, again: Submitted) {
        use Submitted::{Git, Given, MarkedLate, Platform, Unknown};
        match (self.submitted, again) {
            (Platform(first), Platform(second)) if first != second => {
                self.submitted = Platform(first.min(second));
                self.resubmitted = self.resubmitted.max(Some(first.max(second)));
            }
            (Git(first), Git(second)) => self.submitted = Git(first.min(second)),
            (_, Given(_)) | (Unknown | MarkedLate | Git(_), Platform(_)) | (Unknown, _) => {
                self.submitted = again
            }
            _ => {}
        }
    }
}
