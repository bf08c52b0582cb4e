//! One module for each subcommand.

pub mod check;
pub mod completions;
pub mod explain;
pub mod export;
pub mod grade;
pub mod merge;
pub mod mutate;
pub mod new;
pub mod regrade;
pub mod release;
pub mod replay;
pub mod update;
pub mod verify;
pub mod watch;
