//! Proves that a course grades its own solutions, stubs and mistakes rightly.

mod cases;
pub(crate) mod expectations;
pub mod export;
mod repeats;
pub mod stubs;
mod tally;

pub use cases::Case;
pub(crate) use cases::{Kind, grade};
pub(crate) use tally::LEAST_MISTAKES;
pub use tally::{Scope, Tally};
