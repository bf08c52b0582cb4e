//! The table of points that ends an assignment's text.

use super::diagnostic::notes;
use super::style::{BAD, BOLD, FAINT, GOOD, WARY, paint};
use super::words::{clip, pad, plain, plural, width};
use crate::{AssignmentResult, AssignmentStatus, CheckResult, CheckStatus, PartResult, Topic};

const MAX_LINE: usize = 160;

/// The points of each part, the checks that earned none, and how far the searches went.
pub fn scores(result: &AssignmentResult) -> String {
    let total = match result.score {
        Some(score) => paint(
            style_of(score as u32, result.max_score),
            format!("{score}/{}", result.max_score),
        ),
        None => paint(WARY, "no score"),
    };
    let aside = match result.status {
        AssignmentStatus::Graded => "",
        AssignmentStatus::CompileError => " (does not compile)",
        AssignmentStatus::Missing => " (missing)",
        AssignmentStatus::Rejected => " (rejected)",
        AssignmentStatus::Error => " (the grader's error)",
    };
    let mut text = format!("{}: {total}{aside}\n", paint(BOLD, plain(&result.name)));
    if result.status == AssignmentStatus::Graded {
        let column = result
            .parts
            .iter()
            .map(|part| width(&part.name))
            .max()
            .unwrap_or(0);
        for part in &result.parts {
            text += &part_lines(result, part, column);
        }
        text += &notes(result.notes.iter().map(|note| ("note", note.clone())));
        for reason in &result.review {
            text += &notes([("review", reason.clone())]);
        }
    }
    text
}

fn part_lines(result: &AssignmentResult, part: &PartResult, column: usize) -> String {
    let points = format!("{:>3}/{:<3}", part.score, part.max_score);
    let points = paint(style_of(part.score, part.max_score), points);
    let head = format!("  {} {points}", pad(&plain(&part.name), column));
    let with = |status| {
        part.checks
            .iter()
            .filter(move |check| check.status == status)
    };
    if let Some(check) = with(CheckStatus::NotImplemented).next() {
        let what = if check.message.is_empty() {
            "not written yet"
        } else {
            &check.message
        };
        return format!("{head} {}\n", clip(&plain(what), MAX_LINE));
    }
    if part.is_unbuilt() {
        return format!("{head} its tests do not build\n");
    }
    let passed: Vec<_> = with(CheckStatus::Passed).collect();
    let mut text = format!(
        "{head} {} of {} checks pass{}\n",
        passed.len(),
        part.checks.len(),
        searches(&passed)
    );
    for (points, why) in ledger(result, part) {
        text += &format!(
            "  {:column$} {points:>3}     {}\n",
            "",
            clip(&plain(&why), MAX_LINE)
        );
    }
    text
}

/// What takes the part from its maximum to its score.
fn ledger(result: &AssignmentResult, part: &PartResult) -> Vec<(i64, String)> {
    let mut ledger = Vec::new();
    for check in &part.checks {
        let why = match (check.status, check.cause) {
            (CheckStatus::Passed, _) => continue,
            (CheckStatus::Failed, Some(rule)) => format!("fails, because of {rule}"),
            (CheckStatus::Failed, None) => "fails".into(),
            _ => format!("is skipped: {}", check.message),
        };
        ledger.push((-i64::from(check.max_score), format!("{} {why}", check.name)));
    }
    for diagnostic in result.diagnostics() {
        let Topic::Finding(finding) = diagnostic.topic else {
            continue;
        };
        let deductions = diagnostic.losses.iter().filter(|it| it.check.is_none());
        for loss in deductions.filter(|it| it.part.name == part.name) {
            let at = &finding.at;
            let aside = if loss.points == 0 {
                ", and no points are left to take"
            } else {
                ""
            };
            let why = format!(
                "{} is broken at {}:{}{aside}",
                finding.rule, at.file, at.line
            );
            ledger.push((-i64::from(loss.points), why));
        }
    }
    ledger
}

/// How far the passing checks were searched: " (3 exhaustive, 1 sampled) in 900 schedules".
fn searches(passed: &[&CheckResult]) -> String {
    let extents: Vec<_> = passed.iter().filter_map(|check| extent(check)).collect();
    let counted = |name: &&str| {
        let count = extents.iter().filter(|extent| *extent == name).count();
        (count > 0).then(|| format!("{count} {name}"))
    };
    let counts: Vec<_> = ["exhaustive", "bounded", "sampled", "cut short"]
        .iter()
        .filter_map(counted)
        .collect();
    if counts.is_empty() {
        return String::new();
    }
    let schedules: u64 = passed
        .iter()
        .filter_map(|check| Some(check.coverage?.schedules))
        .sum();
    paint(
        FAINT,
        format!(
            " ({}) in {}",
            counts.join(", "),
            plural(schedules, "schedule")
        ),
    )
}

fn extent(passed: &CheckResult) -> Option<&'static str> {
    // A pass has a message only to say which of our limits it met.
    if !passed.message.is_empty() {
        return Some("cut short");
    }
    passed.coverage.map(
        |coverage| match (coverage.exhaustive, coverage.preemptions) {
            (true, _) => "exhaustive",
            (false, Some(_)) => "bounded",
            (false, None) => "sampled",
        },
    )
}

fn style_of(score: u32, max_score: u32) -> anstyle::Style {
    match score {
        _ if score == max_score => GOOD,
        0 => BAD,
        _ => WARY,
    }
}
