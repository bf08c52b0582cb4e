//! What an import looks for.

use crate::course::Syllabus;
use jiff::Timestamp;
use scoring::{Assignment, Sources};
use std::collections::BTreeSet;

pub struct Request<'a> {
    pub course: &'a Syllabus,
    /// Finds the names that some code exports, by which its assignment is known.
    pub exports: fn(&Sources) -> BTreeSet<String>,
    /// The assignments that were asked for; none means whichever a submission holds.
    pub wanted: &'a [&'a Assignment],
    /// Take each clone's last commit before this time.
    pub before: Option<Timestamp>,
    /// Whether it is worth asking git for each clone's last commit.
    pub needs_dates: bool,
    /// Whether each path is one student's work, even if it looks like a class.
    pub is_single: bool,
}
