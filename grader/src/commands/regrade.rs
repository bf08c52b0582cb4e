//! `grader regrade`: runs today's tests on the code that a gradebook holds.

use super::export;
use crate::commands::{CourseArg, Status};
use crate::examiner::{Examiner, JobArgs};
use crate::gradebook::{Gradebook, Incoming, InputArgs, Store};
use crate::term::Syllabus;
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
    #[command(flatten)]
    course: CourseArg,
    #[command(flatten)]
    work: JobArgs,
    #[command(flatten)]
    inputs: InputArgs,
}

pub fn run(args: Args) -> Result<Status> {
    drop(Store::open(&args.gradebook)?);
    let course = args.course.find(&[])?;
    let assignments = course.select(&args.assignments)?;
    let examiner = Examiner::new(&course, &args.work, true)?;
    let incoming = Incoming {
        assignments: args.assignments.clone(),
        ..Incoming::default()
    };
    let mut book = Gradebook::open(
        &args.gradebook,
        &Syllabus::of(&course)?,
        &args.inputs,
        &incoming,
    )?;

    let people = book.store.people()?;
    let names = || {
        assignments
            .iter()
            .map(|assignment| &assignment.name)
            .filter(|name| !book.term.rubric.drops(name))
    };
    let pairs = people
        .iter()
        .flat_map(|person| names().map(move |name| (&person.id, name)));
    let pairs = pairs
        .filter(|(id, name)| book.store.has_history(id, name))
        .collect();
    examiner.each(pairs, args.work.jobs(), |(id, name)| {
        let mut history = book.store.history(id, name)?;
        history
            .iter_mut()
            .try_for_each(|attempt| examiner.renew(id, name, attempt))?;
        book.store.set_history(id, name, &history)
    })?;
    export::publish(&mut book, args.work.jobs())?;
    examiner.finish()?;
    Ok(Status::Done)
}
