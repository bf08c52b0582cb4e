//! Moodle's offline grading worksheet, as the instructor downloaded it.

use super::participant::Participant;
use crate::text::csv::{Csv, Row};
use crate::text::time;
use anyhow::{Context, Result};
use jiff::Timestamp;
use jiff::tz::TimeZone;

const IDENTIFIER: &[&str] = &["identifier"];
pub const GRADE: &[&str] = &["grade"];

pub struct Worksheet {
    pub csv: Csv,
}

impl Worksheet {
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self> {
        let csv = Csv::parse(file, bytes, &[IDENTIFIER, GRADE]).context(
            "this is not a Moodle grading worksheet, downloaded with the language set to English",
        )?;
        Ok(Self { csv })
    }

    /// The number in `Participant 123`.
    pub fn participant_id<'a>(&self, row: &'a Row) -> &'a str {
        let identifier = self.csv.cell(row, IDENTIFIER);
        &identifier[identifier
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .len()..]
    }

    pub fn participant(&self, row: &Row) -> Participant {
        let cell = |title| self.csv.cell(row, &[title]).to_owned();
        let keys = ["emailaddress", "idnumber", "username"].map(cell);
        let status = cell("status").to_lowercase();
        Participant {
            id: self.participant_id(row).to_owned(),
            name: cell("fullname"),
            keys: keys.into_iter().filter(|key| !key.is_empty()).collect(),
            group: cell("group"),
            is_draft: status.starts_with("draft"),
            has_extension: status.contains("extension granted"),
        }
    }

    /// Moodle writes this time in the zone of whoever downloads it, which is taken to be the course's.
    pub fn submitted(&self, row: &Row, zone: &TimeZone) -> Option<Timestamp> {
        // Opening the assignment sets the time too.
        let has_work = !self.csv.cell(row, &["status"]).starts_with("No submission");
        let written = self.csv.cell(row, &["lastmodifiedsubmission"]);
        time::parse(written, Some(zone)).ok().filter(|_| has_work)
    }
}
