//! `grader export`: applies the course and the instructor's files to a gradebook. It runs no test.

use crate::commands::{CourseArg, Status};
use crate::recording::{self, DryRunArg, InputArgs};
use crate::syllabus;
use anyhow::Result;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The gradebook, as made by `grader grade --out`
    #[arg(value_name = "DIR")]
    gradebook: PathBuf,
    #[command(flatten)]
    course: CourseArg,
    #[command(flatten)]
    dry_run: DryRunArg,
    #[command(flatten)]
    inputs: InputArgs,
}

pub fn run(args: Args) -> Result<Status> {
    let access = args.dry_run.access();
    let mut book = recording::open(&args.gradebook, access)?;
    let mut course = syllabus::of(&args.course.find(&[])?)?;
    // Away from the course's folder, the gradebook's own copy is nearer the truth than the built-in one.
    if course.is_built_in {
        course = book.course()?;
    }
    book.begin(&course)?;
    book.read(&args.inputs.read()?, &[])?;
    let all = Vec::from_iter(course.names().into_iter().map(String::from));
    let outcome = book.commit(&args.inputs.command("export", &[], &[]), &all)?;
    recording::announce(&outcome, &args.gradebook, access, &mut anstream::stdout())?;
    Ok(Status::Done)
}
