//! Step outputs for GitHub Classroom's reporter, `autograding-grading-reporter@v1`.
//!
//! The reporter's notices add up the tests' scores, but the table in its log counts passed tests.
//! Both show our total if one runner passes with the points earned and another fails with the rest.

use super::Graded;
use super::github::for_log;
use super::plain::{cut, part_tests};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use scoring::SubmissionResult;
use serde_json::{Value, json};

/// Each value becomes an environment variable, which holds 128 KiB. JSON may double a text's size,
/// and base64 adds a third.
const TEXT_BYTES: usize = 36_000;

pub fn render(graded: &Graded, submission: &SubmissionResult) -> String {
    let parts = part_tests(
        submission,
        |name| graded.sources(&submission.id, name),
        TEXT_BYTES,
    );
    let share = TEXT_BYTES / parts.len().max(1);
    let listed = parts.iter().map(|part| {
        let name = format!("{}: {}/{}", part.name, part.score, part.max_score);
        let mut test = test(&name, part.passed, part.score);
        if !part.passed {
            test["test_code"] = cut(for_log(&part.text), share).into();
        }
        test
    });
    let (earned, lost) = match submission.score.map(|whole| whole as u32) {
        Some(score) => {
            let lost = submission.max_score.saturating_sub(score);
            (
                runner(
                    score,
                    vec![test(&format!("points earned: {score}"), true, score)],
                ),
                runner(
                    lost,
                    vec![test(&format!("points lost: {lost}"), lost == 0, 0)],
                ),
            )
        }
        // With no maximum, the reporter reports no points.
        None => {
            let mut test = test("score", false, 0);
            test["status"] = "error".into();
            test["message"] = "The grader failed. This is not a zero.".into();
            (runner(0, vec![test.clone()]), runner(0, vec![test]))
        }
    };
    let runners = [
        ("parts", runner(0, listed.collect())),
        ("earned", earned),
        ("lost", lost),
    ];
    runners
        .map(|(name, json)| format!("{name}={}\n", BASE64_STANDARD.encode(json.to_string())))
        .concat()
}

fn runner(max_score: u32, tests: Vec<Value>) -> Value {
    let mut statuses = tests.iter().filter_map(|test| test["status"].as_str());
    let status = statuses.find(|status| *status != "pass").unwrap_or("pass");
    json!({"version": 1, "status": status, "max_score": max_score, "tests": tests})
}

fn test(name: &str, passed: bool, score: u32) -> Value {
    json!({"name": name, "status": if passed { "pass" } else { "fail" }, "score": score, "line_no": 0})
}
