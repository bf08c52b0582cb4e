//! Starts, verifies and releases the assignments of a course.
//!
//! A release leaves this crate out, since the example of [`new`] is a solved assignment.

pub mod handout;
mod line;
pub mod mutate;
pub mod new;
pub mod reference;
pub mod release;
pub mod verify;
pub mod workers;

pub use line::{Line, Say};
