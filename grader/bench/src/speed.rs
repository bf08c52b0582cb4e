//! The grader's times, against their targets.

pub mod answers;
pub mod class;
pub mod gradebook;
mod memory;
pub mod watch;

/// The assignment of `watch` and `class`.
const ASSIGNMENT: &str = "monitors";
