//! The HTML outputs: one page for the class, and one for each student.
//!
//! Each is a single file that loads nothing, and a view of results that exist already. The types
//! here hold what the gradebook knows beyond the result; `..Default::default()` leaves it out.

mod class;
mod feedback;
mod highlight;
mod render;
mod statistics;
#[cfg(test)]
mod tests;
mod timeline;

pub use {class::class_page, feedback::feedback_page};

use report::{AssignmentResult, Sources};
use serde::Serialize;

/// One row of the class page, or one feedback page.
#[derive(Debug, Clone, Default)]
pub struct Student<'a> {
    pub id: String,
    pub name: Option<String>,
    /// The group's name. A feedback page never lists its other members.
    pub group: Option<String>,
    /// The path from the class page to the feedback page, with `/` and not URL-encoded.
    pub feedback_path: Option<String>,
    pub work: Vec<Work<'a>>,
    /// Reasons for a person to look, beside those of each piece of work. For the class page only.
    pub review: Vec<String>,
}

/// One student's answer to one assignment.
#[derive(Debug, Clone)]
pub struct Work<'a> {
    pub result: &'a AssignmentResult,
    /// The assignment's title. Its name will do where this is empty.
    pub title: &'a str,
    /// The class page does not need them.
    pub sources: Option<&'a Sources>,
    pub record: Record,
}

/// What the gradebook adds to a result.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Record {
    /// The grade that counts, where it is not the result's own score.
    pub grade: Option<Grade>,
    /// Set for an assignment that the course leaves out of the total.
    pub is_uncounted: bool,
    /// When it was handed in, as it should read.
    pub submitted: Option<String>,
    pub adjustments: Vec<Adjustment>,
    pub written: Vec<WrittenMark>,
    /// Set if the last run changed the score.
    pub change: Option<Change>,
    /// Reasons for a person to look, beside the result's own. For the class page only.
    pub review: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Grade {
    /// `None` while it is pending: a mark is missing, or the grader failed.
    pub points: Option<f64>,
    pub max: f64,
}

/// A late penalty, an extension, or the outcome of an appeal.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Adjustment {
    /// Such as "Late by 2 days" or "Waived `busy-wait`".
    pub what: String,
    /// Negative for a penalty. `None` if it has no points of its own.
    pub points: Option<f64>,
    pub author: Option<String>,
    pub reason: Option<String>,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct WrittenMark {
    pub question: String,
    /// `None` until it is marked.
    pub points: Option<f64>,
    pub max: f64,
    pub comment: Option<String>,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Change {
    pub from: Option<f64>,
    /// Such as "new code" or "a changed rubric".
    pub cause: String,
}

impl Student<'_> {
    /// Pending while any piece of work is.
    fn total(&self) -> Grade {
        let counted = || self.work.iter().filter(|work| !work.record.is_uncounted);
        let grades = || counted().map(Work::grade);
        Grade {
            points: grades().map(|grade| grade.points).sum(),
            max: grades().map(|grade| grade.max).sum(),
        }
    }
}

impl<'a> Work<'a> {
    /// A bare result, with no title, sources or record.
    #[cfg(test)]
    pub fn new(result: &'a AssignmentResult) -> Self {
        Self {
            result,
            title: "",
            sources: None,
            record: Record::default(),
        }
    }

    fn grade(&self) -> Grade {
        self.record.grade.unwrap_or(Grade {
            points: self.result.score,
            max: f64::from(self.result.max_score),
        })
    }
}
