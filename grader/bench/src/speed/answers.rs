//! Each solution, graded warm and uncached: its time, its memory, and how far its searches get.

use super::memory;
use crate::args::Args;
use crate::course::{self, Course, Program};
use crate::process::timed;
use crate::table::{NOT_MEASURED, Table, largest, median, seconds};
use anyhow::{Context, Result, ensure};
use scoring::{AssignmentResult, Kind, STRESS_CHECK};

const RUNS: usize = 3;

/// The checks that hold the two scenarios which must be searched whole.
const NAMED: [(&str, &str); 2] = [
    ("2 producers with 2 consumers", "/bounded/each-item-once"),
    ("2 readers with 2 writers", "/writer-is-alone"),
];

struct Solution {
    time: f64,
    compiling: f64,
    megabytes: Option<f64>,
    /// Each monitor check as `assignment/part/check`, and whether its search was exhaustive.
    checks: Vec<(String, bool)>,
}

pub fn measure(course: &Course, args: &Args) -> Result<String> {
    let mut each = Table::new([
        "solution",
        "time",
        "the compiler alone",
        "peak memory",
        "monitor checks that are exhaustive",
    ]);
    let (mut times, mut floors, mut peaks, mut checks) = (vec![], vec![], vec![], vec![]);
    let programs = course.programs(&args.assignments)?;
    for program in programs.iter().filter(|it| it.is_solution()) {
        let solution = grade(course, program).with_context(|| program.title())?;
        let peak = solution.megabytes.map(|it| format!("{it:.0} MB"));
        let whole = exhaustive(&solution.checks, "").map(|(it, all)| format!("{it} of {all}"));
        each.row([
            &program.assignment,
            &seconds(solution.time),
            &seconds(solution.compiling),
            &peak.as_deref().unwrap_or(NOT_MEASURED),
            &whole.as_deref().unwrap_or("has none"),
        ]);
        times.push(solution.time);
        floors.push(solution.compiling);
        peaks.extend(solution.megabytes);
        checks.extend(solution.checks);
    }

    let mut targets = Table::of_targets();
    targets.time_target("a right answer, the median assignment", 1.5, median(&times));
    targets.time_target("a right answer, the slowest one", 4.0, largest(&times));
    let floor = seconds(median(&floors).context("the course has no solution")?);
    targets.row([&"the compiler alone, the median", &"", &floor, &""]);
    let peak = largest(&peaks).map(|it| (format!("{it:.0} MB"), it <= 500.0));
    targets.target("peak memory of one job", "500 MB or less", peak);
    let share = exhaustive(&checks, "").map(|(whole, all)| {
        let figure = format!("{whole} of {all}, {}%", 100 * whole / all);
        (figure, 10 * whole >= 9 * all)
    });
    targets.target("monitor checks that are exhaustive", "90% or more", share);
    for (scenario, ending) in NAMED {
        let what = format!("{scenario}, in `{}`", ending.trim_start_matches('/'));
        let share = exhaustive(&checks, ending);
        let share = share.map(|(whole, all)| (format!("{whole} of {all} checks"), whole == all));
        targets.target(&what, "exhaustive", share);
    }

    let mut text = format!("{targets}\n{each}");
    let rest = checks.iter().filter(|(_, is_whole)| !is_whole);
    let rest: Vec<_> = rest.map(|(name, _)| format!("`{name}`")).collect();
    if !rest.is_empty() {
        text += &format!("\nNot exhaustive: {}.\n", rest.join(", "));
    }
    Ok(text)
}

fn grade(course: &Course, solution: &Program) -> Result<Solution> {
    let workspace = tempfile::tempdir()?;
    solution.write_to_workspace(workspace.path())?;
    let mut grade = course.grade(workspace.path())?;
    grade.args(["--no-cache", "--jobs", "1"]);
    let mut once = || -> Result<AssignmentResult> {
        let result = course::results(&mut grade)?.pop().context("no result")?;
        ensure!(
            result.score == Some(result.max_score.into()),
            "it loses points"
        );
        Ok(result)
    };

    // This one also warms up, and builds the test libraries if need be.
    let checks = monitor_checks(&once()?)?;
    let (mut times, mut compiling) = (Vec::new(), Vec::new());
    for _ in 0..RUNS {
        let (result, time) = timed(&mut once)?;
        times.push(time);
        compiling.push(result.timing.context("no timing")?.build_seconds);
    }
    Ok(Solution {
        time: median(&times).context("no run")?,
        compiling: median(&compiling).context("no run")?,
        megabytes: memory::peak(&mut grade)?,
        checks,
    })
}

fn monitor_checks(result: &AssignmentResult) -> Result<Vec<(String, bool)>> {
    let assignment = course::assignment(&result.name)?;
    let mut checks = Vec::new();
    for part in &result.parts {
        let kind = assignment.part(&part.name).map(|it| assignment.kind_of(it));
        if kind != Some(Kind::Monitor) {
            continue;
        }
        for check in part.checks.iter().filter(|it| it.name != STRESS_CHECK) {
            let is_whole = check.coverage.is_some_and(|it| it.exhaustive);
            let name = format!("{}/{}/{}", result.name, part.name, check.name);
            checks.push((name, is_whole));
        }
    }
    Ok(checks)
}

/// Of the checks whose names end so: how many are exhaustive, and how many there are, if any.
fn exhaustive(checks: &[(String, bool)], ending: &str) -> Option<(usize, usize)> {
    let named = checks.iter().filter(|(name, _)| name.ends_with(ending));
    let whole = named.clone().filter(|(_, is_whole)| *is_whole).count();
    Some((whole, named.count())).filter(|&(_, all)| all > 0)
}
