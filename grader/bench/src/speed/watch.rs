//! From saving a wrong answer to the first line of its diagnostic in `grader watch`.

use super::ASSIGNMENT;
use crate::args::Args;
use crate::course::{self, Course};
use crate::process::{Running, timed};
use crate::table::{Table, largest, median, seconds};
use anyhow::{Context, Result};
use scoring::{Analysis, Severity};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const MISTAKES: usize = 16;
const ROUND_BEGINS: &str = "grading ";
const ROUND_ENDS: &str = "waiting for a save";

pub fn measure(course: &Course, args: &Args) -> Result<String> {
    let programs = course.programs(&[ASSIGNMENT])?;
    let workspace = course.release(ASSIGNMENT)?;
    let workspace = workspace.path();
    let mut watch = course.grader("watch")?;
    watch.arg(ASSIGNMENT).current_dir(workspace);
    let mut watching = Running::start(watch.stdout(Stdio::piped()))?;
    let mut lines = BufReader::new(watching.0.stdout.take().context("no output")?).lines();
    let mut until = |is_wanted: &dyn Fn(&str) -> bool| -> Result<String> {
        loop {
            let line = lines.next().context("`grader watch` has ended")??;
            if is_wanted(&line) {
                return Ok(line);
            }
        }
    };
    until(&|line| line.contains(ROUND_ENDS))?;

    let (mut by_source, mut by_tests) = (Vec::new(), Vec::new());
    for mistake in course::some_mistakes(&programs, args.mistakes.map_or(MISTAKES, usize::from)) {
        let distinct = mistake.made_distinct();
        let (_, time) = timed(|| {
            distinct.write_to_workspace(workspace)?;
            until(&|line| line.starts_with(ROUND_BEGINS))?;
            until(&|line| !line.is_empty())
        })?;
        until(&|line| line.contains(ROUND_ENDS))?;

        let mut grade = course.grader("grade")?;
        grade.args(["--format", "json"]).current_dir(workspace);
        let results = course::results(&mut grade)?;
        let loses_points = results
            .iter()
            .any(|it| it.score < Some(it.max_score.into()));
        if !loses_points {
            // Only a hidden test catches it, so what was printed is no diagnostic.
            continue;
        }
        let is_in_the_source = results.iter().flat_map(|it| &it.findings).any(|finding| {
            finding.severity == Severity::Error && finding.witnesses.contains(&Analysis::Source)
        });
        if is_in_the_source {
            by_source.push(time);
        } else {
            by_tests.push(time);
        }
    }

    let mut table = Table::of_targets();
    for (what, most, times) in [
        ("a mistake that a test finds", 1.0, by_tests),
        ("a source finding", 0.1, by_source),
    ] {
        let what = format!("{what}, the median of {}", times.len());
        table.time_target(&what, most, median(&times));
        if let Some(slowest) = largest(&times) {
            table.row([&"the slowest of them", &"", &seconds(slowest), &""]);
        }
    }
    Ok(table.to_string())
}
