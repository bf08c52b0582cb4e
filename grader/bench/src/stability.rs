//! The same answers, graded again and again on one core that is kept busy.

use crate::args::Args;
use crate::course::{self, Course};
use crate::machine;
use crate::process::Running;
use crate::table::Table;
use anyhow::{Context, Result, ensure};
use scoring::AssignmentResult;
use std::process::{Command, Stdio};

const ASSIGNMENTS: [&str; 2] = ["monitors", "spinlock"];

pub fn measure(course: &Course, args: &Args) -> Result<String> {
    let mut answers = Vec::new();
    for assignment in ASSIGNMENTS {
        let programs = course.programs(&[assignment])?;
        answers.extend(programs.iter().find(|it| it.is_solution()).cloned());
        answers.extend(course::some_mistakes(&programs, 1).into_iter().cloned());
    }
    let class = tempfile::tempdir()?;
    for (answer, number) in answers.iter().zip(1..) {
        answer.write_to_workspace(&class.path().join(format!("s{number:03}")))?;
    }
    let mut grade = course.grade(class.path())?;
    grade.args(["--no-cache", "--jobs", &answers.len().to_string()]);
    let at_ease = course::results(&mut grade)?;
    ensure!(at_ease.len() == answers.len(), "answers were left out");

    let _load = Running::start(on_one_core(&Command::new("yes"))?.stdout(Stdio::null()))?;
    let runs = (0..args.runs.get()).map(|_| course::results(&mut on_one_core(&grade)?));
    let runs: Vec<_> = runs.collect::<Result<_>>()?;

    let mut table = Table::new([
        "answer",
        "score with no load",
        "runs with that score",
        "runs with that whole result",
        "runs flagged for review",
    ]);
    for (place, (answer, expected)) in answers.iter().zip(&at_ease).enumerate() {
        let count = |holds: &dyn Fn(&AssignmentResult) -> bool| {
            let results = runs.iter().filter_map(|run| run.get(place));
            format!(
                "{} of {}",
                results.filter(|it| holds(it)).count(),
                runs.len()
            )
        };
        table.row([
            &format!("`{}`", answer.title()),
            &expected.score.context("an answer got no score")?,
            &count(&|it| it.score == expected.score),
            &count(&|it| repeatable(it) == repeatable(expected)),
            &count(&|it| !it.review.is_empty()),
        ]);
    }
    Ok(table.to_string())
}

fn on_one_core(command: &Command) -> Result<Command> {
    let allowed = machine::field("/proc/self/status", "Cpus_allowed_list");
    let allowed = allowed.context("this section needs Linux")?;
    let mut pinned = Command::new("taskset");
    pinned.arg("-c").args(allowed.split(['-', ',']).next());
    pinned.arg(command.get_program()).args(command.get_args());
    pinned.current_dir(course::root());
    Ok(pinned)
}

/// All that the grader promises to repeat.
fn repeatable(result: &AssignmentResult) -> AssignmentResult {
    AssignmentResult {
        timing: None,
        review: Vec::new(),
        ..result.clone()
    }
}
