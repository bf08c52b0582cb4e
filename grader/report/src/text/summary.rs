//! A whole assignment: each thing that is wrong, once, and then the points.

use super::diagnostic::{self, message, names, notes};
use super::style::{BAD, BOLD, FAINT, GOOD, WARY, paint};
use super::words::{self, clip, pad, plain, plain_lines, plural, width};
use crate::{
    AssignmentResult, AssignmentStatus, CheckResult, CheckStatus, Coverage, PartResult, Rule,
    STRESS_CHECK, ScoredFinding, Severity, Sources,
};
use annotate_snippets::Level;

const MAX_COMPILER_LINES: usize = 80;

/// Every diagnostic of one answer, then [`scores`].
pub fn assignment(result: &AssignmentResult, sources: &Sources) -> String {
    let mut blocks = diagnostics(result, sources);
    blocks.push(scores(result));
    blocks.join("\n")
}

/// One block for each thing to fix, in the order in which to fix them. Advice comes last.
pub fn diagnostics(result: &AssignmentResult, sources: &Sources) -> Vec<String> {
    let mut blocks = Vec::from_iter(status(result));
    let first_of_place = |(index, finding): &(usize, &ScoredFinding)| {
        !result.findings[..*index]
            .iter()
            .any(|earlier| same_place(earlier, finding))
    };
    let findings = || result.findings.iter().enumerate().filter(first_of_place);
    let describe = |(index, finding): (usize, &ScoredFinding)| {
        diagnostic::finding_with(finding, &[("cost", finding_cost(result, index))], sources)
    };
    for part in &result.parts {
        let errors = findings().filter(|(_, finding)| {
            finding.severity == Severity::Error && finding.part.as_ref() == Some(&part.name)
        });
        blocks.extend(errors.map(describe));
        blocks.extend(unexplained(part, sources));
    }
    blocks.extend(
        findings()
            .filter(|(_, finding)| finding.severity == Severity::Advice)
            .map(describe),
    );
    blocks
}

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

fn status(result: &AssignmentResult) -> Option<String> {
    let (name, why) = (&result.name, &result.message);
    let headline = match result.status {
        AssignmentStatus::Graded => return None,
        AssignmentStatus::CompileError => {
            let words = plain_lines(why.trim_end());
            let mut lines: Vec<_> = words.lines().map(|line| clip(line, 400) + "\n").collect();
            if lines.len() > MAX_COMPILER_LINES {
                let more = lines.split_off(MAX_COMPILER_LINES).len();
                lines.push(format!("... and {}\n", plural(more as u64, "more line")));
            }
            // The margin keeps quoted text from passing for the grader's own.
            let quoted: String = lines
                .iter()
                .map(|line| format!("  : {line}").replace(": \n", ":\n"))
                .collect();
            return Some(
                message(Level::ERROR, "", &format!("`{name}` does not compile")) + &quoted,
            );
        }
        AssignmentStatus::Missing => format!("no answer to `{name}` was found"),
        AssignmentStatus::Refused => format!("`{name}` was refused, and not run"),
        AssignmentStatus::Error => {
            format!("the grader could not grade `{name}`; this is not a zero")
        }
    };
    Some(message(Level::ERROR, "", &format!("{headline}\n{why}")))
}

fn same_place(one: &ScoredFinding, other: &ScoredFinding) -> bool {
    (one.rule, &one.at) == (other.rule, &other.at)
}

/// What `result.findings[index]` takes from every part, and the checks that fail because of it.
pub fn finding_cost(result: &AssignmentResult, index: usize) -> String {
    let finding = &result.findings[index];
    if result.status != AssignmentStatus::Graded {
        return String::new();
    }
    let charges = result
        .findings
        .iter()
        .filter(|other| same_place(other, finding));
    let mut text = words::list(&charges.map(diagnostic::cost).collect::<Vec<_>>());
    let same_charge =
        |other: &ScoredFinding| (other.rule, &other.part) == (finding.rule, &finding.part);
    let part = result
        .parts
        .iter()
        .find(|part| finding.part.as_ref() == Some(&part.name));
    let checks = part.iter().flat_map(|part| &part.checks);
    let failed: Vec<_> = checks
        .filter(|check| check.cause == Some(finding.rule))
        .collect();
    if !failed.is_empty()
        && finding.rule != Rule::ForbiddenApi
        && !result.findings[..index].iter().any(same_charge)
    {
        text += &format!(", and {} for {}", points_of(&failed), checks_named(&failed));
    }
    text
}

/// The part's simplest failure that no rule explains. The others are named, since one fault is
/// most often behind them all.
fn unexplained(part: &PartResult, sources: &Sources) -> Option<String> {
    let unexplained =
        |check: &&CheckResult| check.status == CheckStatus::Failed && check.cause.is_none();
    let mut failed: Vec<_> = part.checks.iter().filter(unexplained).collect();
    if part.is_unbuilt() {
        let headline = format!(
            "the tests of `{}` do not build against this answer",
            part.name
        );
        let cost = format!("all {} of `{}`", plural(part.max_score, "point"), part.name);
        let text = message(
            Level::ERROR,
            "",
            &format!("{headline}\n{}", failed.first()?.message),
        );
        return Some(text + &notes([("cost", cost)]));
    }
    let steps = |check: &CheckResult| {
        check
            .trace
            .as_ref()
            .map_or(usize::MAX, |trace| trace.steps.len())
    };
    let simplest = failed.remove((0..failed.len()).min_by_key(|index| steps(failed[*index]))?);
    let mut cost = format!("{} of `{}`", plural(simplest.max_score, "point"), part.name);
    if !failed.is_empty() {
        cost += &format!(", and {} for {}", points_of(&failed), checks_named(&failed));
    }
    Some(diagnostic::failed_check_with(
        &part.name,
        simplest,
        &[("cost", cost)],
        sources,
    ))
}

fn points_of(checks: &[&CheckResult]) -> u32 {
    checks.iter().map(|check| check.max_score).sum()
}

fn checks_named(checks: &[&CheckResult]) -> String {
    let noun = if checks.len() == 1 { "check" } else { "checks" };
    format!(
        "the failed {noun} {}",
        names(checks.iter().map(|check| check.name.as_str()))
    )
}
