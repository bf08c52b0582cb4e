//! The grader's times, against their targets.

pub mod answers;
pub mod class;
pub mod cold_start;
pub mod gradebook;
mod memory;
pub mod watch;

/// The assignment of `watch`, `class` and `cold-start`.
const ASSIGNMENT: &str = "monitors";
