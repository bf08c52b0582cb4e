//! The gradebook as others want it: spreadsheets, learning platforms, JPlag and web pages.

mod canvas;
mod jplag;
pub mod moodle;
mod pages;
mod sheets;

pub use canvas::canvas;
pub use jplag::jplag;
pub use pages::{class_page, feedback_page, page_paths};
pub use sheets::{changes, grades, marking};

use crate::file_names;
use crate::term::{Change, Grade, Row, Term};
use report::{AssignmentResult, AssignmentStatus};

/// Everybody's grades.
pub struct Sheet<'a> {
    term: &'a Term,
    rows: &'a [Row],
    changes: &'a [Change],
    /// The assignments that anybody has a grade for, each with its maximum.
    columns: Vec<(&'a str, u32)>,
}

impl<'a> Sheet<'a> {
    pub fn new(term: &'a Term, rows: &'a [Row], changes: &'a [Change]) -> Self {
        let column = |name: &'a str| {
            rows.iter()
                .find_map(|row| Some((name, row.grade(name)?.0.max_score)))
        };
        Self {
            term,
            rows,
            changes,
            columns: term
                .assignments()
                .filter_map(|assignment| column(&assignment.name))
                .collect(),
        }
    }

    fn file_name(&self, row: &Row) -> String {
        file_names::readable(
            &row.result.id,
            self.rows.iter().map(|other| other.result.id.as_str()),
        )
    }
}

/// A score out of `scale`; `None` leaves the platform's cell as it is.
///
/// So does work that was never handed in, or that waits for a person to choose among its files.
fn scaled((result, grade): (&AssignmentResult, &Grade), scale: f64) -> Option<f64> {
    let is_open = result.status == AssignmentStatus::Missing
        && (grade.round.is_none() || !result.review.is_empty());
    let score = result.score.filter(|score| *score > 0.0 || !is_open)?;
    Some(score * scale / f64::from(result.max_score.max(1)))
}
