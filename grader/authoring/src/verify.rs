//! Proves that a course grades its own solutions, stubs and mistakes rightly.

mod cases;
mod expectations;
pub mod export;
pub mod stubs;
mod tally;

pub use cases::Case;
pub use tally::Tally;
