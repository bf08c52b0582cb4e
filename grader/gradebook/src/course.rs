//! What the course says: its assignments, its written questions, and the policy of its term.

mod policy;
pub(crate) mod questions;
mod syllabus;

pub use policy::Policy;
pub(crate) use policy::{Counts, Missing, as_written};
pub use syllabus::Syllabus;
