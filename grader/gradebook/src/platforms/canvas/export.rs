//! The instructor's export of her Canvas gradebook: the title and scale of each column, and its grades.

use crate::course::Policy;
use crate::text::csv::{self, Csv};
use crate::text::names::plain_words;
use scoring::Assignment;
use std::collections::HashMap;

pub struct Export(Csv);

/// One assignment in Canvas.
pub struct Column<'a> {
    /// Such as `Monitors (5150)`.
    pub title: &'a str,
    pub scale: Option<f64>,
    /// The cells that are not empty, by Canvas's user id.
    pub grades: HashMap<&'a str, &'a str>,
}

/// The name and the id in `Monitors (5150)`.
pub fn split_title(title: &str) -> Option<(&str, &str)> {
    let (name, id) = title.strip_suffix(')')?.rsplit_once('(')?;
    id.parse::<u64>().is_ok().then_some((name.trim(), id))
}

impl Export {
    /// `None` for any other file, and for an export with no assignment.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let csv = Csv::parse(
            "",
            bytes,
            &[&["student", "lastname"], &["id"], &["section"]],
        )
        .ok()?;
        Some(Self(csv)).filter(|export| export.assignments().next().is_some())
    }

    /// Each column that is an assignment, with its name.
    fn assignments(&self) -> impl Iterator<Item = (usize, &str)> {
        let header = &self.0.header;
        (0..header.cells.len()).filter_map(|at| Some((at, split_title(header.get(at))?.0)))
    }

    /// The column that `course.toml` names, or else the only one that is named for the assignment.
    pub fn column(&self, assignment: &Assignment, policy: &Policy) -> Option<Column<'_>> {
        let (csv, header) = (&self.0, &self.0.header);
        let only = |fits: &dyn Fn(usize, &str) -> bool| {
            let mut found = self.assignments().filter(|(at, name)| fits(*at, name));
            found
                .next()
                .filter(|_| found.next().is_none())
                .map(|(at, _)| at)
        };
        let is_called = |wanted: &str| only(&|_, name| plain_words(name) == plain_words(wanted));
        let own = plain_words(&assignment.name);
        let at = match policy.title(&assignment.name) {
            Some(title) => only(&|at, _| header.get(at) == title).or_else(|| is_called(title)),
            None => is_called(&assignment.name)
                .or_else(|| is_called(&assignment.title))
                .or_else(|| {
                    only(&|_, name| plain_words(name).windows(own.len()).any(|it| it == own))
                }),
        }?;
        let possible = csv
            .rows
            .iter()
            .find(|row| csv::title(row.get(0)) == "pointspossible");
        let grades = csv
            .rows
            .iter()
            .map(|row| (csv.cell(row, &["id"]), row.get(at)));
        Some(Column {
            title: header.get(at),
            scale: possible
                .and_then(|row| number(row.get(at)))
                .filter(|scale| *scale > 0.0),
            grades: grades
                .filter(|(id, grade)| !id.is_empty() && !grade.is_empty())
                .collect(),
        })
    }
}

/// As Canvas reads a number: the last point or comma comes before the decimals.
pub fn number(cell: &str) -> Option<f64> {
    let (whole, decimals) = cell.rsplit_once(['.', ',']).unwrap_or((cell, "0"));
    format!("{}.{decimals}", whole.replace(['.', ',', ' '], ""))
        .parse()
        .ok()
}
