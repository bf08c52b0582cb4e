//! Small edits to a right answer, and whether the tests notice them.

mod fate;
mod latent;
pub mod mutants;
mod operators;
pub mod reach;

pub use fate::{Fate, fate};
pub use mutants::{Mutant, Program};
