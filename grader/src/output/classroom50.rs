//! Classroom 50's `result.json`.

use super::Graded;
use super::plain::part_tests;
use anyhow::{Context, Result};
use chrono::{DateTime, SecondsFormat, Utc};
use scoring::SubmissionResult;
use scoring::text::plain_lines;
use serde_json::{Map, Value, json};
use std::env;
use std::time::SystemTime;

/// Every result of the class is collected into one file.
const TEXT_BYTES: usize = 8_000;

/// The keys that the platform's runner fills in, and the variables in which it does.
const FROM_THE_RUNNER: [(&str, &str); 8] = [
    ("classroom", "CLASSROOM"),
    ("assignment", "ASSIGNMENT"),
    ("assignment_type", "ASSIGNMENT_TYPE"),
    ("owner", "OWNER"),
    ("submission", "SUBMISSION_TAG"),
    ("commit", "COMMIT_URL"),
    ("release", "RELEASE_URL"),
    ("review", "REVIEW_URL"),
];

/// Whose push this is.
pub fn identity() -> Result<Map<String, Value>> {
    let entry = |(key, variable): (&str, &str)| {
        let value = env::var(variable).ok().filter(|value| !value.is_empty());
        let value = value.with_context(|| {
            format!("the format `classroom50` needs the variable {variable}, which Classroom 50's runner sets")
        })?;
        Ok((key.to_owned(), value.into()))
    };
    FROM_THE_RUNNER.into_iter().map(entry).collect()
}

pub fn render(graded: &Graded, submission: &SubmissionResult) -> Result<Value> {
    let score = submission.score.with_context(|| {
        let failed = submission
            .assignments
            .iter()
            .find(|result| result.score.is_none());
        let why = plain_lines(failed.map_or("", |result| &result.message));
        format!("there is no score for Classroom 50, and no zero is given: {why}")
    })?;
    let parts = part_tests(
        submission,
        |name| graded.sources(&submission.id, name),
        TEXT_BYTES,
    );
    let tests = parts.iter().map(|part| {
        json!({
            "test-name": part.name,
            "passed": part.passed,
            "score": part.score,
            "max-score": part.max_score,
            "message": part.text,
        })
    });
    let mut result = json!({
        "schema": "classroom50/result/v1",
        // The runner replaces it with the commit's.
        "datetime": DateTime::<Utc>::from(SystemTime::now()).to_rfc3339_opts(SecondsFormat::Secs, true),
        "score": score as u32,
        "max-score": submission.max_score,
        "tests": Vec::from_iter(tests),
    });
    for (key, value) in identity()? {
        result[key] = value;
    }
    Ok(result)
}
