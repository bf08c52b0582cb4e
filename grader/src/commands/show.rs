//! `grader show`: one student's record, or the history of a gradebook. It changes nothing.

use crate::commands::Status;
use crate::printing::say;
use crate::recording;
use anyhow::Result;
use gradebook::Access;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The gradebook, as made by `grader grade --out`
    #[arg(value_name = "DIR")]
    gradebook: PathBuf,
    /// Any id of the student [default: list the commands that changed the gradebook]
    #[arg(value_name = "ID")]
    student: Option<String>,
    /// Show this assignment (repeatable) [default: all]
    #[arg(short, long = "assignment", value_name = "NAME", requires = "student")]
    assignments: Vec<String>,
}

pub fn run(args: Args) -> Result<Status> {
    let mut book = recording::open(&args.gradebook, Access::DryRun)?;
    let text = match &args.student {
        Some(id) => book.show(id, &args.assignments)?,
        None => book.history(),
    };
    // A pager must not keep other commands waiting.
    drop(book);
    say(text.trim_end())?;
    Ok(Status::Done)
}
