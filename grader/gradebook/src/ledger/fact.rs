//! The things that a command can add to the ledger. A `file` is the digest of a stored file.

use super::shard::Share;
use crate::platforms::moodle::participant::Participant;
use crate::roster;
use crate::submission::{Submission, is_default};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use scoring::Provenance;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A later fact about the same thing takes the place of an earlier one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fact {
    Course {
        file: String,
    },
    Roster {
        file: String,
    },
    Former(Arc<Former>),
    CanvasExport {
        file: String,
    },
    Overrides {
        file: String,
    },
    /// `entry` is the fingerprint of an override.
    Decided {
        entry: String,
        on: Decided,
    },
    Worksheet {
        assignment: String,
        file: String,
    },
    Participant {
        assignment: String,
        participant: Participant,
    },
    /// The only student who had this name on the day when work under the name came in.
    Identified {
        person: String,
        student: String,
    },
    Submission(Arc<Submission>),
    Examined {
        submission: String,
        examination: Arc<Examination>,
    },
    Time(Time),
    AttachmentTime(AttachmentTime),
    Mark(Mark),
    Carried(Carried),
    Share(Option<Share>),
}

/// A row of an earlier roster. Its ids stay valid, and if the student has left, their work stays
/// with those who shared it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Former {
    pub entry: roster::Entry,
    /// The others of their group, by assignment.
    pub partners: BTreeMap<String, Vec<String>>,
}

/// What the author of an override had before them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Decided {
    /// The digest of the code that counted; empty if nothing was handed in.
    pub code: String,
    /// The id of the newest submission.
    pub newest: String,
}

/// What came of testing a submission.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Examination {
    pub evidence: String,
    /// The parts and checks of that day, by which the evidence can be scored whatever is added later.
    pub assignment: String,
    /// `None` if there was nothing to build.
    pub provenance: Option<Provenance>,
    /// Whether the course had hidden tests for it; `None` if that is not known, or no test was run.
    pub hidden_tests: Option<bool>,
    /// Whether the grader, and not the answer, failed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_error: bool,
}

/// When a student handed in.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Time {
    pub student: String,
    pub assignment: String,
    /// In the ledger, a worksheet's time is what the clock showed, written as if in UTC. It then
    /// stays right when the course's zone is set later, or corrected.
    pub at: Timestamp,
    pub source: Source,
    /// `None` while it waits for its submission to be imported.
    pub submission: Option<String>,
    /// Whether it leaves the submission that it was first put on.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_moved: bool,
}

impl Time {
    /// For a worksheet's time: the instant at which clocks in `to` show what clocks in `from` show now.
    pub fn rezoned(mut self, from: &TimeZone, to: &TimeZone) -> Self {
        if self.source == Source::Worksheet {
            let clock = from.to_datetime(self.at);
            self.at = to
                .to_ambiguous_timestamp(clock)
                .compatible()
                .unwrap_or(self.at);
        }
        self
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    /// `--times`, which outranks a platform.
    Instructor,
    Worksheet,
}

/// When an attachment was handed in, by Canvas's API.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct AttachmentTime {
    pub attachment: u64,
    pub at: Timestamp,
    pub is_late: Option<bool>,
}

/// The mark and the comment for one written answer.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub student: String,
    pub assignment: String,
    pub question: u32,
    /// Names the words that were marked. `None` if there were none yet: it then fits any.
    pub version: Option<String>,
    /// `None` for a comment alone.
    pub points: Option<f64>,
    pub comment: String,
    /// The sheet that it came on, and that sheet's `seen` cell.
    #[serde(default)]
    pub sheet: String,
    pub seen: Option<String>,
}

/// The submission that counted in format 1, where today's rules would take another.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Carried {
    pub student: String,
    pub submission: String,
}
