//! What each program's grade must be, and how to say that it is not.

use super::cases::{Case, Kind};
use crate::reference::mistakes::{Made, Mistake};
use scoring::{
    AssignmentResult, AssignmentStatus, CheckResult, CheckStatus, PartResult, ScoredFinding,
    Severity, Sources,
};

/// What was expected of the case and does not hold, each to follow "expected".
pub fn unmet(case: &Case, result: &AssignmentResult) -> Vec<String> {
    if result.status != AssignmentStatus::Graded {
        return vec!["a program that builds and is graded".to_owned()];
    }
    let fits = !result.parts.iter().any(|part| part.is_unbuilt());
    let mut expected = vec![(fits, "the tests of every part to build".to_owned())];
    match &case.kind {
        Kind::Right(_) => {
            expected.push(full_marks(result));
            expected.push((costly(result).next().is_none(), NO_FINDING.to_owned()));
            expected.push((result.review.is_empty(), "nothing to review".to_owned()));
        }
        Kind::Stub(_) => {
            let unwritten = checks(result).all(|(_, it)| it.status == CheckStatus::NotImplemented);
            expected.push((result.score == Some(0.0), "a score of 0".to_owned()));
            expected.push((unwritten, "every part to reach a `todo!()`".to_owned()));
            expected.push((result.findings.is_empty(), "no finding".to_owned()));
        }
        Kind::Mistake(mistake, made) => expected.extend(of_mistake(mistake, made, result)),
        Kind::Unmade(_) => {}
    }
    let unmet = expected.into_iter().filter(|(holds, _)| !holds);
    unmet.map(|(_, what)| what).collect()
}

const NO_FINDING: &str = "no finding that costs points";

fn full_marks(result: &AssignmentResult) -> (bool, String) {
    let full = result.max_score;
    (
        result.score == Some(full.into()),
        format!("a score of {full}"),
    )
}

fn of_mistake(mistake: &Mistake, made: &Made, result: &AssignmentResult) -> Vec<(bool, String)> {
    let mut expected = vec![match full_marks(result) {
        full if mistake.is_advice() => full,
        (full, _) => (!full, "points to be lost".to_owned()),
    }];

    let is_named = |finding: &ScoredFinding| {
        mistake.rules.contains(&finding.rule)
            && (finding.severity == Severity::Error || finding.rule.is_advice())
            && made
                .lines
                .contains(&(finding.at.file.clone(), finding.at.line))
    };
    if !mistake.rules.is_empty() {
        let rules: Vec<_> = mistake.rules.iter().map(|rule| rule.name()).collect();
        let lines = made.lines.iter();
        let lines: Vec<_> = lines
            .map(|(file, line)| quote(&made.sources, file, *line))
            .collect();
        let named = format!("{} at {}", rules.join(" or "), lines.join(" or "));
        expected.push((result.findings.iter().any(is_named), named));
    }
    let alone = costly(result).all(|it| is_named(it) || mistake.also.contains(&it.rule));
    expected.push(match mistake.rules.is_empty() {
        true => (alone, NO_FINDING.to_owned()),
        false => (
            alone,
            "no other finding (`also` tolerates a rule on any line)".to_owned(),
        ),
    });

    let failed = failed_checks(result);
    for name in &mistake.fails {
        let names: Vec<_> = checks(result).map(|(name, _)| name).collect();
        expected.push(match names.contains(name) {
            true => (failed.contains(name), format!("{name} to fail")),
            false => {
                let unknown = scoring::config::unknown("check", name, names.iter().map(|it| &**it));
                (false, format!("`fails` to name checks: {unknown}"))
            }
        });
    }
    expected
}

/// What the grade was, a fact to a line.
pub fn found(result: &AssignmentResult, sources: &Sources) -> Vec<String> {
    if result.status != AssignmentStatus::Graded {
        let status = serde_json::to_string(&result.status).unwrap_or_default();
        let lines = result.message.lines().take(30).map(String::from);
        return [format!("the status {status}")]
            .into_iter()
            .chain(lines)
            .collect();
    }
    let score = result.score.unwrap_or_default();
    let mut found = vec![format!("a score of {score} out of {}", result.max_score)];
    for ScoredFinding {
        rule,
        at,
        witnesses,
        severity,
        ..
    } in &result.findings
    {
        let place = quote(sources, &at.file, at.line);
        let how = format!("{severity:?} by {witnesses:?}")
            .to_lowercase()
            .replace(['[', ']'], "");
        found.push(format!("{rule} at {place} ({how})"));
    }
    // Every check of a part that does not build has the same message.
    let (unbuilt, tested): (Vec<_>, Vec<_>) = result.parts.iter().partition(|it| it.is_unbuilt());
    for part in unbuilt {
        let message = part.checks[0].headline_and_detail().0;
        found.push(format!("{} does not build: {message}", part.name));
    }
    for (name, check) in tested.into_iter().flat_map(checks_of) {
        let message = check.message.lines().next().unwrap_or_default();
        match check.status {
            CheckStatus::Failed => found.push(format!("{name} failed: {message}")),
            CheckStatus::NotImplemented => found.push(format!("{name} reached a `todo!()`")),
            CheckStatus::Passed | CheckStatus::Skipped => {}
        }
    }
    found.extend(result.review.iter().cloned());
    found.dedup();
    found
}

/// As `part/check`.
pub fn failed_checks(result: &AssignmentResult) -> Vec<String> {
    let failed = checks(result).filter(|(_, check)| check.status == CheckStatus::Failed);
    failed.map(|(name, _)| name).collect()
}

fn checks(result: &AssignmentResult) -> impl Iterator<Item = (String, &CheckResult)> {
    result.parts.iter().flat_map(checks_of)
}

fn checks_of(part: &PartResult) -> impl Iterator<Item = (String, &CheckResult)> {
    let checks = part.checks.iter();
    checks.map(move |check| (format!("{}/{}", part.name, check.name), check))
}

pub fn costly(result: &AssignmentResult) -> impl Iterator<Item = &ScoredFinding> {
    result
        .findings
        .iter()
        .filter(|finding| finding.severity == Severity::Error)
}

/// An edited program is in no file, so a line's number alone would not help.
fn quote(sources: &Sources, file: &str, line: u32) -> String {
    let lines = sources.get(file).map(|text| text.lines());
    let text = lines.and_then(|mut lines| lines.nth(line.saturating_sub(1) as usize));
    format!("{file}:{line} `{}`", text.unwrap_or_default().trim())
}
