//! `grader watch`: grades an answer again on each save, and shows the next thing to fix.

mod next;
mod round;
mod saves;
mod screen;

use crate::answers;
use crate::commands::{CourseArg, Status};
use anyhow::{Result, ensure};
use round::Round;
use runner::{Cancel, Course, Options};
use saves::Saves;
use scoring::Assignment;
use std::{panic, thread};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The assignment to watch [default: whichever is saved]
    name: Option<String>,
    #[command(flatten)]
    course: CourseArg,
}

pub fn run(args: Args) -> Result<Status> {
    let course = args.course.find(&[])?;
    let rubric = course.rubric()?;
    let mut assignments = course.select(args.name.as_slice())?;
    assignments.retain(|assignment| {
        let exists = course.own_answer(&assignment.name).join("src").is_dir();
        exists && (args.name.is_some() || !rubric.drops(&assignment.name))
    });
    ensure!(
        !assignments.is_empty() && (course.root().is_some() || args.name.is_some()),
        "there is no answer to watch here; run this in the folder that holds course.toml, or name \
         the assignment and run it in a folder that holds src/lib.rs"
    );
    let runner = course.runner(Options::default())?;
    runner.prepare()?;

    let folders = assignments
        .iter()
        .map(|it| course.own_answer(&it.name).join("src"));
    let mut saves = Saves::of(folders.collect());
    let begun = saves
        .latest_first()
        .into_iter()
        .find(|&it| is_begun(&course, assignments[it]));
    let mut current = begun.unwrap_or(0);
    loop {
        let cancel = Cancel::default();
        let round = Round {
            course: &course,
            rubric: &rubric,
            runner: &runner,
            assignment: assignments[current],
            cancel: &cancel,
        };
        current = thread::scope(|scope| {
            let grading = scope.spawn(|| {
                // With nobody to read the results, there is no use in waiting for a save.
                round.run().inspect_err(|_| cancel.cancel())
            });
            let saved = saves.wait(|| cancel.is_cancelled());
            cancel.cancel();
            grading
                .join()
                .unwrap_or_else(|panic| panic::resume_unwind(panic))?;
            anyhow::Ok(saved.unwrap_or(current))
        })?;
    }
}

fn is_begun(course: &Course, assignment: &Assignment) -> bool {
    let answer = answers::one(&course.own_answer(&assignment.name), course, assignment);
    answer.is_ok_and(|answer| Some(answer.sources) != course.stub(&assignment.name))
}
