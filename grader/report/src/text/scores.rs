//! The table of points that ends an assignment's text.

use super::diagnostic::notes;
use super::style::{BAD, BOLD, FAINT, GOOD, WARY, paint};
use super::words::{self, clip, pad, plain, width};
use crate::{AssignmentResult, AssignmentStatus, CheckStatus, Coverage, PartResult, STRESS_CHECK};

/// The points of each part, the checks that earned none, and how far the searches went.
pub fn scores(result: &AssignmentResult) -> String {
    let total = match result.score {
        Some(score) => paint(
            style_of(score, result.max_score),
            format!("{score}/{}", result.max_score),
        ),
        None => paint(WARY, "no score"),
    };
    let aside = match result.status {
        AssignmentStatus::Graded => "",
        AssignmentStatus::CompileError => " (does not compile)",
        AssignmentStatus::Missing => " (missing)",
        AssignmentStatus::Refused => " (refused)",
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
        for reason in &result.review {
            text += &notes([("review", reason.clone())]);
        }
    }
    text
}

fn part_lines(result: &AssignmentResult, part: &PartResult, column: usize) -> String {
    let points = paint(
        style_of(part.score, part.max_score),
        format!("{:>3}/{:<3}", part.score, part.max_score),
    );
    let head = format!("  {} {points}", pad(&plain(&part.name), column));
    let count = |status| {
        part.checks
            .iter()
            .filter(|check| check.status == status)
            .count()
    };
    if count(CheckStatus::NotImplemented) == part.checks.len() {
        return format!("{head} not written yet\n");
    }
    if part.is_unbuilt() {
        return format!("{head} its tests do not build\n");
    }
    let passed = count(CheckStatus::Passed);
    let searched = searched(part).filter(|_| passed == part.checks.len());
    let searched =
        searched.map(|coverage| paint(FAINT, format!(" ({})", words::coverage(&coverage))));
    let mut text = format!(
        "{head} {passed} of {} checks pass{}\n",
        part.checks.len(),
        searched.unwrap_or_default()
    );
    let mut line = |points: String, what: String| {
        text += &format!(
            "  {} {points:>3}     {}\n",
            " ".repeat(column),
            clip(&plain(&what), 160)
        )
    };
    for check in &part.checks {
        let lost = format!("-{}", check.max_score);
        match (check.status, check.cause) {
            (CheckStatus::Passed, _) if check.message.is_empty() => {}
            (CheckStatus::Passed, _) => line(
                String::new(),
                format!("{} passes, but {}", check.name, check.message),
            ),
            (CheckStatus::Failed, Some(rule)) => {
                line(lost, format!("{} fails, because of {rule}", check.name))
            }
            (CheckStatus::Failed, None) => line(lost, format!("{} fails", check.name)),
            _ => line(
                lost,
                format!("{} is skipped: {}", check.name, check.message),
            ),
        }
    }
    for finding in result
        .findings
        .iter()
        .filter(|finding| finding.part.as_ref() == Some(&part.name))
    {
        if let Some(points @ 1..) = finding.deduction {
            line(
                format!("-{points}"),
                format!(
                    "{} is broken at {}:{}",
                    finding.rule, finding.at.file, finding.at.line
                ),
            );
        }
    }
    text
}

/// The weakest claim among the part's searches. The stress check samples, and claims nothing.
fn searched(part: &PartResult) -> Option<Coverage> {
    let searches = part
        .checks
        .iter()
        .filter(|check| check.name != STRESS_CHECK);
    searches
        .filter_map(|check| check.coverage)
        .reduce(Coverage::and)
}

fn style_of(score: u32, max_score: u32) -> anstyle::Style {
    match score {
        _ if score == max_score => GOOD,
        0 => BAD,
        _ => WARY,
    }
}
