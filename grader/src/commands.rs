//! One module for each subcommand, and what they all share.

pub mod check;
#[cfg(feature = "instructor")]
pub mod completions;
pub mod explain;
pub mod explore;
#[cfg(feature = "instructor")]
pub mod export;
pub mod grade;
#[cfg(feature = "instructor")]
pub mod merge;
#[cfg(feature = "instructor")]
pub mod mutate;
#[cfg(feature = "instructor")]
pub mod new;
pub mod quiz;
#[cfg(feature = "instructor")]
pub mod regrade;
#[cfg(feature = "instructor")]
pub mod release;
pub mod replay;
#[cfg(feature = "instructor")]
pub mod show;
#[cfg(feature = "instructor")]
pub mod undo;
pub mod update;
#[cfg(feature = "instructor")]
pub mod verify;
pub mod watch;

use anyhow::Result;
use runner::Course;
use std::path::PathBuf;

/// How a command that did its work ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// Exit status 0, whatever the grades.
    Done,
    /// Exit status 1: what was asked to hold does not.
    Failed,
    /// Exit status 2, from a command that has already said why.
    NoVerdict,
}

/// The `--course` option, for `#[command(flatten)]`.
#[derive(Debug, Clone, clap::Args)]
pub struct CourseArg {
    /// The course's folder [default: the one around the working directory, else the built-in one]
    #[arg(long, value_name = "DIR")]
    pub course: Option<PathBuf>,
}

impl CourseArg {
    /// See [`crate::course::find`].
    pub fn find(&self, submissions: &[PathBuf]) -> Result<Course> {
        crate::course::find(self.course.as_deref(), submissions)
    }
}
