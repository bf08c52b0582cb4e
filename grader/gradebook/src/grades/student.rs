//! One row of the gradebook, before it is graded.

use super::filed::Filed;
use crate::roster::Entry;
use import::Marker;
use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Enrolment {
    Listed,
    /// On an earlier roster.
    Dropped,
    /// On no roster, although there is one.
    Unknown,
    #[default]
    NoRoster,
}

#[derive(Debug, Clone, Default)]
pub struct Student {
    pub id: String,
    pub name: Option<String>,
    pub canvas_id: Option<String>,
    pub entry: Option<Entry>,
    pub enrolment: Enrolment,
    /// Why it is not known who this is.
    pub doubt: Option<String>,
    /// By assignment: the submissions that they share in, the newest last.
    pub work: BTreeMap<String, Vec<Filed>>,
    /// By assignment: the id of a row whose work may be theirs.
    pub may_own: BTreeMap<String, String>,
    /// By assignment: their participant id on Moodle.
    pub participants: BTreeMap<String, String>,
}

impl Student {
    pub fn submissions(&self, assignment: &str) -> &[Filed] {
        self.work.get(assignment).map_or(&[], Vec::as_slice)
    }

    /// The submission with this id, or with this attachment id on Canvas, or what to say of the id.
    pub fn submission(&self, assignment: &str, id: &str) -> Result<&Filed, String> {
        let attachment = id.parse().ok().map(Marker::Canvas);
        let is_meant = |it: &&Filed| {
            it.id().eq_ignore_ascii_case(id) || (attachment.is_some() && it.marker == attachment)
        };
        self.submissions(assignment)
            .iter()
            .rfind(is_meant)
            .ok_or_else(|| {
                let message = format!(
                    "{} has no submission `{id}` to {assignment}; `grader show` lists theirs",
                    self.id
                );
                scoring::text::plain(&message)
            })
    }

    pub fn group(&self, assignment: &str) -> Option<&str> {
        self.entry.as_ref()?.group(assignment)
    }
}
