//! Reads when students handed in: from `--times`, as CSV or as Canvas's JSON, and from Moodle's worksheet.

use super::File;
use crate::grades::LedgerState;
use crate::ledger::{AttachmentTime, Source, Time};
use crate::platforms::canvas::{api, export};
use crate::platforms::moodle::worksheet::Worksheet;
use crate::roster::ID_TITLES;
use crate::text::csv::{Csv, Row};
use crate::text::time::{self, DateOrder};
use anyhow::{Result, bail};
use std::collections::{BTreeSet, HashMap};

const TIME_TITLES: &[&str] = &[
    "time",
    "submitted",
    "submittedat",
    "submissiontime",
    "submissiontimestamp",
    "timestamp",
    "datetime",
    "date",
];

/// The times that one command was given.
#[derive(Default)]
pub struct Stated {
    /// Each has a submission only if its row names one.
    pub rows: Vec<Time>,
    /// Those that the ledger does not have.
    pub attachments: Vec<AttachmentTime>,
    pub warnings: Vec<String>,
}

impl Stated {
    fn push(
        &mut self,
        student: &str,
        assignment: &str,
        at: jiff::Timestamp,
        source: Source,
        submission: Option<String>,
    ) {
        let (student, assignment) = (student.to_owned(), assignment.to_owned());
        self.rows.push(Time {
            student,
            assignment,
            at,
            source,
            submission,
            is_moved: false,
        });
    }

    /// A row that names no assignment is about `assumed`.
    pub fn read(&mut self, state: &LedgerState, file: &File, assumed: Option<&str>) -> Result<()> {
        match api::parse(&file.name, &file.bytes)? {
            Some(attempts) => self.read_api(state, file, attempts, assumed),
            None => self.read_table(state, file, assumed),
        }
    }

    fn read_table(
        &mut self,
        state: &LedgerState,
        file: &File,
        assumed: Option<&str>,
    ) -> Result<()> {
        let id_titles = [ID_TITLES, &["student"]].concat();
        let csv = Csv::parse(&file.name, &file.bytes, &[&id_titles, TIME_TITLES])?;
        let written = |row: &Row| match (csv.cell(row, &["date"]), csv.cell(row, TIME_TITLES)) {
            (date, time) if date == time || time.is_empty() => time.to_owned(),
            (date, time) => format!("{date} {time}"),
        };
        let times: Vec<_> = csv.rows.iter().map(written).collect();
        let order = DateOrder::shown_by(times.iter().map(String::as_str));
        let mut unknown = BTreeSet::new();
        for (row, time) in csv
            .rows
            .iter()
            .zip(&times)
            .filter(|(_, time)| !time.is_empty())
        {
            let error = |message: String| csv.error(row, message);
            let (id, named) = (csv.cell(row, &id_titles), csv.cell(row, &["submission"]));
            // With no roster, a student is not known until their work has come in.
            let is_early = !state.register.has_roster()
                && !id.is_empty()
                && named.is_empty()
                && state.register.get(id).is_none();
            let student = (!is_early)
                .then(|| state.register.find(id))
                .transpose()
                .map_err(error)?;
            unknown.extend(is_early.then_some(id));
            let at = time::parse_in_order(time, state.policy.zone.as_ref(), order)
                .map_err(|cause| csv.error(row, cause))?;
            let assignment = match (csv.cell(row, &["assignment"]), assumed) {
                ("", Some(only)) => only,
                ("", None) => {
                    return Err(error(
                        "which assignment is this time for? Add a column `assignment`".into(),
                    ));
                }
                (name, _) => &state.syllabus.assignment(name).map_err(error)?.name,
            };
            let submission = student
                .filter(|_| !named.is_empty())
                .map(|it| it.submission(assignment, named));
            let submission = submission
                .transpose()
                .map_err(error)?
                .map(|filed| filed.id().to_owned());
            self.push(
                student.map_or(id, |it| &it.id),
                assignment,
                at,
                Source::Instructor,
                submission,
            );
        }
        if !unknown.is_empty() {
            let ids = Vec::from_iter(unknown).join(", ");
            self.warnings.push(format!(
                "{}: no work has come in from {ids}; their times are kept for it",
                file.name
            ));
        }
        Ok(())
    }

    fn read_api(
        &mut self,
        state: &LedgerState,
        file: &File,
        attempts: Vec<api::Attempt>,
        assumed: Option<&str>,
    ) -> Result<()> {
        let titles = state.syllabus.assignments.iter().filter_map(|it| {
            let (_, id) = export::split_title(state.policy.title(&it.name)?)?;
            Some((id, it.name.as_str()))
        });
        let titles: HashMap<_, _> = titles.collect();
        let several = BTreeSet::from_iter(attempts.iter().map(|it| &it.assignment)).len() > 1;
        let mut seen = BTreeSet::new();
        for attempt in &attempts {
            let (at, is_late) = (attempt.at, attempt.is_late);
            if let Some(attachment) = attempt.attachment {
                let known = state
                    .facts
                    .attachment_times
                    .get(&attachment)
                    .map(|(known, _)| known);
                let is_news = known.is_none_or(|known| {
                    at < known.at || (at == known.at && is_late != known.is_late)
                });
                if seen.insert(attachment) && is_news {
                    self.attachments.push(AttachmentTime {
                        attachment,
                        at,
                        is_late,
                    });
                }
            }
            // Canvas also lists its test student, and those who have left.
            let Some(student) = state.register.by_canvas_id(&attempt.user) else {
                continue;
            };
            let named = attempt
                .assignment
                .as_deref()
                .and_then(|id| titles.get(id).copied());
            let assignment = named.or(assumed.filter(|_| !several));
            // Format 1 kept no attachment ids.
            let is_migrated = |name: &&str| {
                student
                    .submissions(name)
                    .iter()
                    .any(|it| it.submission.is_migrated && it.marker.is_none())
            };
            match (attempt.attachment, assignment) {
                (None, None) => bail!(
                    "which assignment is {0} for? Write --times ASSIGNMENT={0}",
                    file.name
                ),
                (None, Some(name)) => self.push(&student.id, name, at, Source::Instructor, None),
                (Some(_), Some(name)) if is_migrated(&name) => {
                    self.push(&student.id, name, at, Source::Instructor, None)
                }
                (Some(_), _) => {}
            }
        }
        Ok(())
    }

    pub fn read_worksheet(&mut self, state: &LedgerState, sheet: &Worksheet, assignment: &str) {
        let students = state.register.by_participant(assignment);
        for row in &sheet.csv.rows {
            if let Some(student) = students.get(sheet.participant_id(row))
                && let Some(at) = sheet.submitted(row, &state.policy.zone_or_utc())
            {
                self.push(&student.id, assignment, at, Source::Worksheet, None);
            }
        }
    }
}
