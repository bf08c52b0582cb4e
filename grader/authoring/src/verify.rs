//! Proves that a course grades its own solutions, stubs and mistakes rightly.

mod cases;
mod costs;
pub(crate) mod expectations;
pub mod export;
mod repeats;
mod second_opinion;
pub mod stubs;
mod tally;

pub use cases::Case;
pub(crate) use cases::{Kind, grade};
pub use second_opinion::SecondOpinion;
pub(crate) use tally::LEAST_MISTAKES;
pub use tally::{Scope, Tally};
