//! Gradescope's `results.json`.

use super::Graded;
use super::plain::{fraction, part_tests};
use scoring::SubmissionResult;
use serde_json::{Value, json};

const TEXT_BYTES: usize = 200_000;

const NO_SCORE: &str = "The grader failed, through no fault of your code. This 0 is not your grade: \
                        hand in again, and tell your instructor if it happens twice.";

pub fn render(graded: &Graded, submission: &SubmissionResult) -> Value {
    let mut results = json!({
        "score": submission.score.unwrap_or(0.0) as u32,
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
    let parts = part_tests(
        submission,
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
