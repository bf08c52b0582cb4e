//! The saved answer of Canvas's submissions API, which says when each attachment was handed in.

use anyhow::{Context, Result};
use import::decode;
use jiff::Timestamp;
use serde::Deserialize;

/// One attempt of one student.
#[derive(Debug, PartialEq)]
pub struct Attempt {
    pub user: String,
    /// Canvas's id of the assignment.
    pub assignment: Option<String>,
    pub at: Timestamp,
    /// The greatest id of its attachments.
    pub attachment: Option<u64>,
    pub is_late: Option<bool>,
}

/// Canvas writes ids as strings for a client that asks for that.
#[derive(Clone, Deserialize)]
#[serde(untagged)]
enum Id {
    Number(u64),
    Text(String),
}

impl Id {
    fn text(self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Text(text) => text,
        }
    }
}

#[derive(Deserialize)]
struct Submission {
    user_id: Option<Id>,
    assignment_id: Option<Id>,
    submitted_at: Option<Timestamp>,
    late: Option<bool>,
    attachments: Option<Vec<Attachment>>,
    submission_history: Option<Vec<Submission>>,
    /// `grouped=true` gives a list for each student.
    submissions: Option<Vec<Submission>>,
}

#[derive(Deserialize)]
struct Attachment {
    id: Option<Id>,
}

/// `None` if the file is not JSON. It may hold several pages, one after the other.
pub fn parse(file: &str, bytes: &[u8]) -> Result<Option<Vec<Attempt>>> {
    // Canvas puts this before JSON that a browser asks for.
    let text = decode::text(bytes).replace("while(1);", "");
    if !text.trim_start().starts_with(['[', '{']) {
        return Ok(None);
    }
    let not_ours = || format!("{file} is not a list of submissions from Canvas's API");
    let mut pages: Vec<_> = serde_json::Deserializer::from_str(&text)
        .into_iter::<serde_json::Value>()
        .collect::<Result<_, _>>()
        .with_context(not_ours)?;
    let mut attempts = Vec::new();
    while let Some(page) = pages.pop() {
        if let serde_json::Value::Array(items) = page {
            pages.extend(items);
            continue;
        }
        let submission = Submission::deserialize(page).with_context(not_ours)?;
        let user = submission.user_id.clone().with_context(not_ours)?.text();
        collect(submission, &user, None, &mut attempts);
    }
    // Files that are handed in again keep their first time.
    attempts.sort_by_key(|attempt| attempt.at);
    Ok(Some(attempts))
}

fn collect(submission: Submission, user: &str, assignment: Option<&str>, into: &mut Vec<Attempt>) {
    let assignment = submission
        .assignment_id
        .map(Id::text)
        .or(assignment.map(str::to_owned));
    let attachments = submission.attachments.into_iter().flatten();
    into.extend(submission.submitted_at.map(|at| {
        Attempt {
            user: user.to_owned(),
            assignment: assignment.clone(),
            at,
            attachment: attachments
                .filter_map(|it| it.id?.text().parse().ok())
                .max(),
            is_late: submission.late,
        }
    }));
    let inner = [submission.submission_history, submission.submissions];
    for inner in inner.into_iter().flatten().flatten() {
        collect(inner, user, assignment.as_deref(), into);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_histories_and_students_with_no_work_are_read() {
        let text = r#"while(1);[{"user_id": "7", "submitted_at": "2026-10-02T00:00:00Z", "attachments": [{"id": "3"}, {"id": 9}],
            "submission_history": [{"submitted_at": "2026-10-01T00:00:00Z", "attachments": [{"id": 3}]}]}]
            [{"user_id": 8, "submitted_at": null, "attachments": null}]"#;
        let attempts = parse("times.json", text.as_bytes()).unwrap().unwrap();
        let found = attempts.iter().map(|it| (it.user.as_str(), it.attachment));
        assert_eq!(Vec::from_iter(found), [("7", Some(3)), ("7", Some(9))]);
        assert!(parse("times.json", br#"{"errors": [{"message": "no"}]}"#).is_err());
        assert_eq!(parse("times.csv", b"id,time").unwrap(), None);
    }
}
