//! Moodle's offline grading worksheet. The instructor's own is filled in, and its other cells are kept.

use super::{Sheet, scaled};
use crate::intake::Person;
use crate::output::summary;
use crate::roster::{is_same_participant, name_words, participant_id};
use crate::table::{self, Row, Table, guard};
use crate::{term, time, warn};
use anyhow::{Context, Result};
use jiff::Timestamp;
use jiff::tz::TimeZone;

const IDENTIFIER: &[&str] = &["identifier"];
const GRADE: &[&str] = &["grade"];

#[derive(Debug, Clone)]
pub struct Worksheet {
    table: Table,
    /// Whether this run was given it. The times in an older one may be those of older work.
    pub is_new: bool,
}

impl Worksheet {
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self> {
        let table = Table::parse(file, bytes, &[IDENTIFIER, GRADE]);
        table.map(|table| Self { table, is_new: false }).context(
            "this is not a Moodle grading worksheet, downloaded with the language set to English",
        )
    }

    fn cell<'a>(&self, row: &'a Row, titles: &[&str]) -> &'a str {
        row.get(self.table.column(titles))
    }

    /// The row of the participant whose download this was.
    fn row_of(&self, person: &Person) -> Option<&Row> {
        let (identifier, name) = (
            self.table.column(IDENTIFIER),
            self.table.column(&["fullname"]),
        );
        self.table.rows.iter().find(|row| {
            participant_id(row.get(identifier)).is_some_and(|id| person.moodle_ids.contains(id))
                && is_same_participant(person, row.get(name))
        })
    }

    pub fn email(&self, person: &Person) -> Option<&str> {
        Some(self.cell(self.row_of(person)?, &["emailaddress"]))
            .filter(|address| !address.is_empty())
    }

    /// Moodle writes this time in the zone of whoever downloads it, which is taken to be the course's.
    pub fn submitted(&self, person: &Person, zone: Option<&TimeZone>) -> Option<Timestamp> {
        let group = self.table.column(&["group"]);
        let of_group = || {
            self.table
                .rows
                .iter()
                .find(|row| !person.moodle_ids.is_empty() && row.get(group) == person.id)
        };
        time::parse(
            self.cell(
                self.row_of(person).or_else(of_group)?,
                &["lastmodifiedsubmission"],
            ),
            zone,
        )
        .ok()
    }

    /// The gradebook's row for each of the worksheet's.
    fn matched<'a>(&self, sheet: &Sheet<'a>) -> Vec<Option<&'a term::Row>> {
        let with_id = |id: &str| sheet.rows.iter().find(|row| row.result.id == id);
        let lines: Vec<_> = sheet
            .rows
            .iter()
            .map(|row| self.row_of(&row.student.person).map(|found| found.line))
            .collect();
        let names: Vec<_> = sheet
            .rows
            .iter()
            .map(|row| name_words(row.result.name.as_ref().unwrap_or(&row.result.id)))
            .collect();
        let own_names: Vec<_> = self
            .table
            .rows
            .iter()
            .map(|row| name_words(self.cell(row, &["fullname"])))
            .collect();
        let find = |(row, name): (&Row, &Vec<String>)| {
            let by_participant = lines
                .iter()
                .position(|line| *line == Some(row.line))
                .map(|index| &sheet.rows[index]);
            let by_id = |title: &&str| {
                with_id(
                    sheet
                        .term
                        .register
                        .find(self.cell(row, &[title]))
                        .ok()?
                        .id(),
                )
            };
            let is_unique = |names: &[Vec<String>]| {
                !name.is_empty() && names.iter().filter(|other| *other == name).count() == 1
            };
            let by_name = || {
                names
                    .iter()
                    .position(|other| other == name)
                    .filter(|_| is_unique(&names) && is_unique(&own_names))
            };
            by_participant
                .or_else(|| {
                    ["emailaddress", "idnumber", "username"]
                        .iter()
                        .find_map(by_id)
                })
                .or_else(|| by_name().map(|index| &sheet.rows[index]))
                .or_else(|| {
                    with_id(self.cell(row, &["group"]))
                        .filter(|team| !team.student.person.moodle_ids.is_empty())
                })
        };
        self.table.rows.iter().zip(&own_names).map(find).collect()
    }

    pub fn filled(&self, sheet: &Sheet, assignment: &str) -> Vec<u8> {
        let matched = self.matched(sheet);
        let mut lines = vec![self.table.header.cells.clone()];
        for (row, student) in self.table.rows.iter().zip(&matched) {
            let mut cells = row.cells.clone();
            cells.resize(self.table.header.cells.len(), String::new());
            let written = self.cell(row, &["maximumgrade"]);
            let most = written.replace(',', ".").parse::<f64>().ok();
            if let Some(grade @ (result, _)) = student.and_then(|student| student.grade(assignment))
                && let Some(score) = scaled(
                    grade,
                    sheet
                        .term
                        .policy
                        .scale(assignment)
                        .or(most)
                        .unwrap_or(result.max_score.into()),
                )
            {
                // Moodle skips, without a word, a grade above its maximum.
                if most.is_some_and(|most| score > most) {
                    warn(format!(
                        "moodle-{assignment}.csv, line {}: {score:.2} is cut to Moodle's maximum, {written}",
                        lines.len() + 1
                    ));
                }
                let score = format!("{:.2}", score.min(most.unwrap_or(score)));
                let score = if written.contains(',') {
                    score.replace('.', ",")
                } else {
                    score
                };
                // Moodle shows a comment as HTML.
                let comment = summary(result)
                    .replace('&', "&amp;")
                    .replace('<', "&lt;")
                    .replace('>', "&gt;");
                for (titles, text) in [(GRADE, score), (&["feedbackcomments"], guard(&comment))] {
                    if let Some(column) = self.table.column(titles) {
                        cells[column] = text;
                    }
                }
            }
            lines.push(cells);
        }
        let handed_in = sheet.rows.iter().filter(|row| {
            row.grade(assignment)
                .is_some_and(|(_, grade)| grade.round.is_some())
        });
        for row in handed_in.filter(|row| {
            !matched
                .iter()
                .flatten()
                .any(|found| found.result.id == row.result.id)
        }) {
            warn(format!(
                "{} has no row in Moodle's worksheet for {assignment}",
                row.result.id
            ));
        }
        table::write(&lines, self.table.separator)
    }
}
