//! `grader undo`: takes back the last command that changed a gradebook.

use crate::commands::Status;
use crate::recording::{self, DryRunArg};
use anyhow::Result;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The gradebook, as made by `grader grade --out`
    #[arg(value_name = "DIR")]
    gradebook: PathBuf,
    #[command(flatten)]
    dry_run: DryRunArg,
}

pub fn run(args: Args) -> Result<Status> {
    let access = args.dry_run.access();
    let outcome = recording::open(&args.gradebook, access)?.undo()?;
    recording::announce(&outcome, &args.gradebook, access, &mut anstream::stdout())?;
    Ok(Status::Done)
}
