//! JUnit XML: a suite for each assignment, and a case for each check and for each part's rules.

use super::plain::{cut, fraction, unstyled};
use super::{Graded, Places};
use anyhow::Result;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use scoring::text::{self, plain, plain_lines};
use scoring::{
    AssignmentResult, AssignmentStatus, CheckResult, CheckStatus, PartResult, ScoredFinding,
    Sources,
};

const CASE_BYTES: usize = 12_000;

pub fn render(graded: &Graded, places: &Places) -> Result<String> {
    let mut report = Report::new("grader");
    for submission in &graded.results.submissions {
        for result in &submission.assignments {
            // Of two cases with the same names, a reader keeps one.
            let name = match graded.results.submissions.len() {
                1 => result.name.clone(),
                _ => format!("{}.{}", plain(&submission.id), result.name),
            };
            let file = plain(&places.path(&submission.id, &result.name, "src/lib.rs"));
            let mut suite = suite(
                &name,
                &file,
                result,
                graded.sources(&submission.id, &result.name),
            );
            suite.add_property(("total", &*fraction(submission.score, submission.max_score)));
            report.add_test_suite(suite);
        }
    }
    // XML has no way to write these two.
    Ok(report
        .to_string()?
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}"))
}

fn suite(name: &str, file: &str, result: &AssignmentResult, sources: &Sources) -> TestSuite {
    let mut suite = TestSuite::new(name);
    suite.add_property(("score", &*fraction(result.score, result.max_score)));
    suite.set_system_out(long(&text::scores(result)));
    for part in &result.parts {
        let checks = part
            .checks
            .iter()
            .map(|check| (&*check.name, outcome(result, part, check, sources)));
        for (case, status) in checks.chain([("(rules)", rules(result, part, sources))]) {
            let mut case = TestCase::new(case, status);
            case.set_classname(format!("{name}.{}", part.name));
            case.extra.insert("file".into(), file.into());
            suite.add_test_case(case);
        }
    }
    suite
}

fn outcome(
    result: &AssignmentResult,
    part: &PartResult,
    check: &CheckResult,
    sources: &Sources,
) -> TestCaseStatus {
    let failed = |text: &str| failure(NonSuccessKind::Failure, &check.message, text);
    match (result.status, check.status) {
        (AssignmentStatus::Graded, CheckStatus::Passed) => TestCaseStatus::success(),
        (AssignmentStatus::Graded, CheckStatus::Skipped) => TestCaseStatus::skipped(),
        (AssignmentStatus::Graded, CheckStatus::NotImplemented) => failed(&check.message),
        (AssignmentStatus::Graded, CheckStatus::Failed) => {
            let cause = charged(result, part).find(|finding| Some(finding.rule) == check.cause);
            let explained = cause.map(|finding| text::finding(finding, sources));
            failed(&explained.unwrap_or_else(|| text::failed_check(&part.name, check, sources)))
        }
        (AssignmentStatus::Error, _) => {
            failure(NonSuccessKind::Error, &result.message, &result.message)
        }
        _ => failure(NonSuccessKind::Failure, &result.message, &result.message),
    }
}

/// A broken rule costs points even when every check passes.
fn rules(result: &AssignmentResult, part: &PartResult, sources: &Sources) -> TestCaseStatus {
    let broken: Vec<_> = charged(result, part)
        .filter(|finding| finding.deduction > Some(0))
        .collect();
    let is_tested = result.status == AssignmentStatus::Graded
        && !part.is_unbuilt()
        && part
            .checks
            .iter()
            .all(|check| check.status != CheckStatus::NotImplemented);
    match broken.first() {
        Some(first) => {
            let blocks: Vec<_> = broken
                .iter()
                .map(|finding| text::finding(finding, sources))
                .collect();
            failure(NonSuccessKind::Failure, &first.message, &blocks.join("\n"))
        }
        None if is_tested => TestCaseStatus::success(),
        None => TestCaseStatus::skipped(),
    }
}

fn charged<'a>(
    result: &'a AssignmentResult,
    part: &'a PartResult,
) -> impl Iterator<Item = &'a ScoredFinding> {
    result
        .findings
        .iter()
        .filter(|finding| finding.part.as_ref() == Some(&part.name))
}

fn failure(kind: NonSuccessKind, message: &str, text: &str) -> TestCaseStatus {
    let headline: String = plain(message.lines().next().unwrap_or_default())
        .chars()
        .take(300)
        .collect();
    let mut status = TestCaseStatus::non_success(kind);
    status.set_message(headline).set_description(long(text));
    status
}

fn long(text: &str) -> String {
    cut(plain_lines(&unstyled(text)), CASE_BYTES)
}
