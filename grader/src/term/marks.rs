//! Marks for written answers, as they come back on the marking sheet.

use super::{Row, Term};
use crate::table::Table;
use anyhow::Result;
use serde::{Deserialize, Serialize};

const ID_TITLES: &[&str] = &["id", "student", "studentid"];
const MARK_TITLES: &[&str] = &["mark", "marks", "points", "score"];

/// In the order in which they were given.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Marks(Vec<Mark>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub student: String,
    pub assignment: String,
    pub question: u32,
    /// Of the answer that was marked. `None` until the next export ties it to the present one.
    pub version: Option<String>,
    pub points: u32,
    pub comment: String,
}

impl Mark {
    fn is_for_the_same(&self, other: &Self) -> bool {
        let key = |mark: &Self| (mark.question, mark.version.clone());
        self.student == other.student
            && self.assignment == other.assignment
            && key(self) == key(other)
    }
}

impl Marks {
    /// The marks on a sheet. A row with an empty mark gives none, and takes none away.
    pub fn parse(file: &str, bytes: &[u8], term: &Term) -> Result<Self> {
        let table = Table::parse(
            file,
            bytes,
            &[ID_TITLES, &["assignment"], &["question"], MARK_TITLES],
        )?;
        let mut marks: Vec<Mark> = Vec::new();
        for row in &table.rows {
            let cell = |titles: &[&str]| row.get(table.column(titles));
            let error = |message: String| table.error(row, message);
            let student = term.register.find(cell(ID_TITLES)).map_err(error)?;
            let assignment = &term
                .syllabus
                .assignment(cell(&["assignment"]))
                .map_err(error)?
                .name;
            let number = whole_number(cell(&["question"]).trim_start_matches(['q', 'Q']));
            let Some((question, most)) = term
                .policy
                .questions(assignment)
                .find(|(question, _)| Some(*question) == number)
            else {
                return Err(error(format!(
                    "{assignment} has no question `{}` with points under [written] in course.toml",
                    cell(&["question"])
                )));
            };
            let written = cell(MARK_TITLES);
            if written.is_empty() {
                continue;
            }
            let Some(points) = whole_number(written).filter(|points| *points <= most) else {
                return Err(error(format!(
                    "the mark `{written}` is not a whole number from 0 to {most}"
                )));
            };
            let mark = Mark {
                student: student.id().to_owned(),
                assignment: assignment.clone(),
                question,
                version: Some(cell(&["version"]).to_lowercase())
                    .filter(|version| !version.is_empty()),
                points,
                comment: cell(&["comment", "comments", "feedback"]).to_owned(),
            };
            if marks
                .iter()
                .any(|other| other.is_for_the_same(&mark) && other.points != points)
            {
                return Err(error(format!(
                    "`{}` has another mark for this question further up",
                    mark.student
                )));
            }
            marks.push(mark);
        }
        Ok(Self(marks))
    }

    pub fn add(&mut self, newer: Marks) {
        for mark in newer.0 {
            self.0.retain(|earlier| !earlier.is_for_the_same(&mark));
            self.0.push(mark);
        }
    }

    /// Gives each mark the id that its student has now, as a roster may have changed it.
    pub fn rename(&mut self, register: &super::Register) {
        for mark in &mut self.0 {
            if let Ok(student) = register.find(&mark.student) {
                mark.student = student.id().to_owned();
            }
        }
    }

    /// The marks that any of `team` got for a question, the newest first.
    pub fn of<'a>(
        &'a self,
        team: &'a [String],
        assignment: &'a str,
        question: u32,
    ) -> impl Iterator<Item = &'a Mark> {
        self.0.iter().rev().filter(move |mark| {
            mark.question == question
                && mark.assignment == assignment
                && team.contains(&mark.student)
        })
    }

    /// Ties each mark that came without a version to the answer that now stands.
    pub fn tie_to(&mut self, rows: &[Row]) {
        for mark in self.0.iter_mut().filter(|mark| mark.version.is_none()) {
            let row = rows.iter().find(|row| row.result.id == mark.student);
            let grade = row.and_then(|row| row.grade(&mark.assignment));
            let found = grade.and_then(|(_, grade)| {
                grade
                    .responses
                    .iter()
                    .find(|(response, _)| response.question == mark.question)
            });
            mark.version = found.map(|(response, _)| response.version());
        }
    }
}

/// `2`, `2.0` or `2,00`, as a spreadsheet may write it. `1,000` could be a thousand.
fn whole_number(text: &str) -> Option<u32> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    whole
        .parse()
        .ok()
        .filter(|_| matches!(fraction, "" | "0" | "00"))
}
