//! The pure step from stored attempts to grades: rubric, deadlines, groups, appeals and marks.
//!
//! Nothing here runs a test or touches the gradebook's folder.

mod attempt;
mod changes;
mod choice;
mod grading;
mod lateness;
mod marks;
mod overrides;
mod policy;
mod register;
mod syllabus;
mod times;
mod written;

pub use attempt::{Attempt, Examination};
pub use changes::{Change, Ledger};
pub use grading::{Grade, Row};
pub use marks::Marks;
pub use overrides::Overrides;
pub use policy::{Counts, Policy};
pub use register::{Register, Student};
pub use syllabus::Syllabus;
pub use times::Times;

use report::{Assignment, Rubric};
use sha2::{Digest, Sha256};

/// All that decides a grade, beside the attempts themselves.
pub struct Term {
    pub syllabus: Syllabus,
    pub rubric: Rubric,
    pub policy: Policy,
    pub register: Register,
    pub overrides: Overrides,
    pub marks: Marks,
}

impl Term {
    /// Those that are not dropped, in the course's order.
    pub fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        self.syllabus
            .assignments
            .iter()
            .filter(|assignment| !self.rubric.drops(&assignment.name))
    }
}

/// A short name for some contents.
pub fn digest(contents: impl AsRef<[u8]>) -> String {
    Sha256::digest(contents)[..12]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
