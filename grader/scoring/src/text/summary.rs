//! A whole assignment: each thing that is wrong, once, and then the points.

use super::diagnostic::{self, Note, message, notes};
use super::scores;
use super::words::{self, clip, plain_lines, plural};
use crate::{
    AssignmentResult, AssignmentStatus, CheckResult, CheckStatus, PartResult, Rule, ScoredFinding,
    Severity, Sources,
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
            let head = message(Level::ERROR, "", &format!("`{name}` does not compile"));
            return Some(head + &quoted + &notes(lost_guard(why)));
        }
        AssignmentStatus::Missing => format!("no answer to `{name}` was found"),
        AssignmentStatus::Rejected => format!("`{name}` was refused, and not run"),
        AssignmentStatus::Error => {
            format!("the grader could not grade `{name}`; this is not a zero")
        }
    };
    Some(message(Level::ERROR, "", &format!("{headline}\n{why}")))
}

/// The compiler's own advice for this slip, to move the wait out of its loop, breaks a rule.
fn lost_guard(errors: &str) -> Option<Note> {
    let hint = "`wait` takes the guard and gives it back. Keep the loop, and assign the result: \
                `guard = condvar.wait(guard).unwrap();`";
    let mut moves = errors.split("error[").filter(|it| it.starts_with("E0382"));
    let is_lost = moves.any(|error| error.contains("MutexGuard") && error.contains(".wait("));
    is_lost.then(|| ("hint", hint.to_owned()))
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
        if part.is_some_and(|part| {
            points_of(&failed) + finding.deduction.unwrap_or(0) > part.max_score
        }) {
            text += " (a part stops at 0)";
        }
    }
    text
}

/// The part's simplest failure that no rule explains. The others get a line each, since one
/// fault is most often behind them all.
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
        let why = &failed.first()?.message;
        let (why, signature) = why.split_once("\nexpected: ").unwrap_or((why, ""));
        let one_to_a_line = signature
            .replace("{ fn ", "{\n    fn ")
            .replace("; fn ", ";\n    fn ")
            .replace("; }", ";\n}")
            .replace("} impl", "}\nimpl");
        let text = message(Level::ERROR, "", &format!("{headline}\n{why}"));
        return Some(text + &notes([("expected", one_to_a_line), ("cost", cost)]));
    }
    let simplest = (0..failed.len()).min_by_key(|index| failed[*index].difficulty())?;
    let simplest = failed.remove(simplest);
    let cost = format!("{} of `{}`", plural(simplest.max_score, "point"), part.name);
    let details = [("cost", cost)].into_iter().chain(others(&failed));
    let details = Vec::from_iter(details);
    Some(diagnostic::failed_check_with(
        &part.name, simplest, &details, sources,
    ))
}

/// A note for each way in which these checks fail.
fn others(failed: &[&CheckResult]) -> Vec<Note> {
    let mut ways: Vec<(&str, Vec<&CheckResult>)> = Vec::new();
    for &check in failed {
        let (headline, _) = check.headline_and_detail();
        match ways.iter_mut().find(|(known, _)| *known == headline) {
            Some((_, checks)) => checks.push(check),
            None => ways.push((headline, vec![check])),
        }
    }
    let note = |(headline, checks): (&str, Vec<&CheckResult>)| {
        let names = Vec::from_iter(checks.iter().map(|check| format!("`{}`", check.name)));
        let points = plural(points_of(&checks), "point");
        (
            "also",
            format!("{points} for {}: {headline}", words::list(&names)),
        )
    };
    ways.into_iter().map(note).collect()
}

fn points_of(checks: &[&CheckResult]) -> u32 {
    checks.iter().map(|check| check.max_score).sum()
}

/// The table of points names them all.
fn checks_named(checks: &[&CheckResult]) -> String {
    match checks {
        [check] => format!("the failed check `{}`", check.name),
        _ => format!("{} failed checks", checks.len()),
    }
}
