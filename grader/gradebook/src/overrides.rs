//! `overrides.toml`: what the instructor has decided for one student, or for all.

mod entry;
mod merge;
mod read;

pub use entry::{Decision, Override};
pub use merge::{merge, rebase, tell_apart};
pub use read::Reader;
