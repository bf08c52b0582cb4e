//! Gradescope's `results.json`. Students read it and hand in again, so it describes no hidden test.

use super::Graded;
use super::plain::{fraction, part_tests};
use report::{SubmissionResult, Witness};
use serde_json::{Value, json};

const TEXT_BYTES: usize = 200_000;

const NO_SCORE: &str = "The grader failed, through no fault of your code. This 0 is not your grade: \
                        hand in again, and tell your instructor if it happens twice.";

pub fn render(graded: &Graded, submission: &SubmissionResult) -> Value {
    let mut results = json!({
        "score": submission.score.unwrap_or(0),
        "output": NO_SCORE,
        // The default is HTML.
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "stdout_visibility": "hidden",
        "extra_data": {"grader_failed": submission.score.is_none()},
    });
    if submission.score.is_none() {
        return results;
    }
    let public = without_hidden(submission.clone());
    let parts = part_tests(
        &public,
        |name| graded.sources(&submission.id, name),
        TEXT_BYTES,
    );
    let tests = parts.iter().map(|part| {
        json!({
            "name": part.name,
            "score": part.score,
            "max_score": part.max_score,
            "status": if part.passed { "passed" } else { "failed" },
            "output": part.text,
        })
    });
    results["output"] = format!(
        "Score: {}",
        fraction(submission.score, submission.max_score)
    )
    .into();
    results["tests"] = tests.collect();
    results
}

/// Leaves the promise that a hidden test found broken, and the rule and line, but not how.
fn without_hidden(mut submission: SubmissionResult) -> SubmissionResult {
    for result in &mut submission.assignments {
        let checks = result.parts.iter_mut().flat_map(|part| &mut part.checks);
        for check in checks.filter(|check| check.hidden) {
            check.message =
                "a hidden test fails, which tries the same promise with other sizes".to_owned();
            (check.trace, check.coverage) = (None, None);
        }
        for finding in result.findings.iter_mut().filter(|finding| finding.hidden) {
            (finding.trace, finding.effect) = (None, None);
            if !finding.witnesses.contains(&Witness::Source) {
                finding.message = "a hidden test shows this rule broken".to_owned();
                finding.label = "here".to_owned();
                finding.related.clear();
            }
        }
    }
    submission
}
