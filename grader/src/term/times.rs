//! `--times`: when each student handed in, on the instructor's word.

use super::Term;
use crate::roster::ID_TITLES;
use crate::table::Table;
use crate::time;
use anyhow::Result;
use jiff::Timestamp;
use std::collections::BTreeMap;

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

/// By student and assignment.
#[derive(Debug, Clone, Default)]
pub struct Times(pub BTreeMap<(String, String), Timestamp>);

impl Times {
    /// A row that names no assignment is about `assumed`, the one that the run is about.
    pub fn parse(file: &str, bytes: &[u8], term: &Term, assumed: &[String]) -> Result<Self> {
        let id_titles = [ID_TITLES, &["student"]].concat();
        let table = Table::parse(file, bytes, &[&id_titles, TIME_TITLES])?;
        let mut times = BTreeMap::new();
        for row in &table.rows {
            let cell = |titles: &[&str]| row.get(table.column(titles));
            let student = term
                .register
                .find(cell(&id_titles))
                .map_err(|message| table.error(row, message))?;
            let written = match (cell(&["date"]), cell(TIME_TITLES)) {
                (_, "") => continue,
                (date, time) if date == time => time.to_owned(),
                (date, time) => format!("{date} {time}"),
            };
            let time = time::parse(&written, term.policy.zone.as_ref())
                .map_err(|cause| table.error(row, cause))?;
            let assignment = match (cell(&["assignment"]), assumed) {
                ("", [only]) => only,
                ("", _) => {
                    return Err(table.error(
                        row,
                        "which assignment is this time for? Add a column `assignment`",
                    ));
                }
                (name, _) => {
                    &term
                        .syllabus
                        .assignment(name)
                        .map_err(|message| table.error(row, message))?
                        .name
                }
            };
            let earlier = times.insert((student.id().to_owned(), assignment.clone()), time);
            if earlier.is_some_and(|earlier| earlier != time) {
                return Err(table.error(
                    row,
                    format!(
                        "`{}` has another time for {assignment} further up",
                        student.id()
                    ),
                ));
            }
        }
        Ok(Self(times))
    }
}
