//! `grader regrade`: runs today's tests on the code that a gradebook holds.

use crate::commands::{CourseArg, Status};
use crate::grading::{Grading, JobArgs};
use crate::recording::{self, DryRunArg, InputArgs};
use crate::syllabus;
use anyhow::Result;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The gradebook, as made by `grader grade --out`
    #[arg(value_name = "DIR")]
    gradebook: PathBuf,
    /// Regrade this assignment (repeatable) [default: all]
    #[arg(short, long = "assignment", value_name = "NAME")]
    assignments: Vec<String>,
    /// Go ahead although the grades were made with hidden tests that this course lacks
    #[arg(long)]
    without_hidden_tests: bool,
    #[command(flatten)]
    dry_run: DryRunArg,
    #[command(flatten)]
    course: CourseArg,
    #[command(flatten)]
    work: JobArgs,
    #[command(flatten)]
    inputs: InputArgs,
}

pub fn run(args: Args) -> Result<Status> {
    let access = args.dry_run.access();
    let mut book = recording::open(&args.gradebook, access)?;
    let course = args.course.find(&[])?;
    let names = Vec::from_iter(
        course
            .select(&args.assignments)?
            .into_iter()
            .map(|it| it.name.clone()),
    );
    book.begin(&syllabus::of(&course)?)?;
    book.read(&args.inputs.read()?, &args.assignments)?;
    let tasks = book.tasks_of(&names, args.without_hidden_tests)?;
    let grading = Grading::new(&course, &args.work, true)?;
    recording::work_through(&grading, &mut book, tasks)?;
    let outcome = book.commit(
        &args.inputs.command("regrade", &[], &args.assignments),
        &names,
    )?;
    recording::announce(&outcome, &args.gradebook, access, &mut anstream::stdout())?;
    grading.finish()?;
    Ok(Status::Done)
}
