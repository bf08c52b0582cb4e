//! One module for each subcommand.

pub mod completions;
pub mod explain;
pub mod mutate;
pub mod verify;
