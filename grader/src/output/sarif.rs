//! SARIF 2.1.0, with each failing schedule as a code flow.

use super::plain::cut;
use super::problems::{self, KINDS, Level, Problem};
use super::{Graded, Places};
use scoring::text::plain_lines;
use scoring::{Location, Rule, StepKind, Trace};
use serde_json::{Value, json};

/// GitHub's limits.
const RESULTS: usize = 5000;
const STEPS: usize = 1000;
const DESCRIPTION_BYTES: usize = 1024;

const MESSAGE_BYTES: usize = 4000;

pub fn render(graded: &Graded, places: &Places) -> Value {
    let (mut results, mut scores) = (Vec::new(), Vec::new());
    for submission in &graded.results.submissions {
        scores.push(json!({"id": submission.id, "score": submission.score, "maxScore": submission.max_score}));
        for assignment in &submission.assignments {
            let locate = |at: Option<&Location>| {
                // A result with no place is not shown.
                let (file, line, column) =
                    at.map_or(("src/lib.rs", 1, 1), |at| (&at.file, at.line, at.column));
                let path = places.path(&submission.id, &assignment.name, file);
                json!({
                    "artifactLocation": {"uri": uri(&path)},
                    "region": {"startLine": line.max(1), "startColumn": column.max(1)},
                })
            };
            results.extend(
                problems::of(assignment)
                    .iter()
                    .map(|problem| (problem.level, result(problem, &locate))),
            );
        }
    }
    results.sort_by_key(|(level, _)| *level);
    let results: Vec<_> = results
        .into_iter()
        .take(RESULTS)
        .map(|(_, result)| result)
        .collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "grader", "version": env!("CARGO_PKG_VERSION"), "rules": rules()}},
            "columnKind": "unicodeCodePoints",
            "results": results,
            "properties": {"scores": scores},
        }],
    })
}

fn rules() -> Vec<Value> {
    let rule = |id: &str, summary: &str, why: &str, help: &str| {
        json!({
            "id": id,
            "shortDescription": {"text": summary},
            "fullDescription": {"text": cut(why.to_owned(), DESCRIPTION_BYTES)},
            "help": {"text": help},
        })
    };
    let named = Rule::ALL.iter().map(|it| {
        let page = it.explanation();
        rule(it.name(), page.summary(), &page.why().join(" "), it.hint())
    });
    let others =
        KINDS.map(|(id, summary)| rule(id, summary, summary, "`grader grade` shows it in full."));
    named.chain(others).collect()
}

fn result(problem: &Problem, locate: &dyn Fn(Option<&Location>) -> Value) -> Value {
    let mut result = json!({
        "ruleId": problem.kind,
        "level": match problem.level {
            Level::Error => "error",
            Level::Warning => "warning",
            Level::Note => "note",
        },
        "message": message(&format!("{}: {}", problem.title, problem.message)),
        "locations": [{"physicalLocation": locate(problem.at.as_ref())}],
    });
    if let Some(trace) = problem.trace.filter(|trace| !trace.steps.is_empty()) {
        let flow = json!({"locations": steps(trace, problem.at.as_ref(), locate)});
        result["codeFlows"] = json!([{"threadFlows": [flow]}]);
    }
    result
}

/// One flow for all threads, since viewers list flows one after another and would lose the order.
///
/// A step in the test's own code stands on its thread's next line in the student's.
fn steps(
    trace: &Trace,
    fallback: Option<&Location>,
    locate: &dyn Fn(Option<&Location>) -> Value,
) -> Vec<Value> {
    let taken = trace.steps.iter().map(|step| {
        (
            step.thread,
            &step.text,
            step.at.as_ref(),
            step.kind == StepKind::Culprit,
        )
    });
    let ends = trace
        .standing
        .iter()
        .map(|end| (end.thread, &end.text, end.at.as_ref(), false));
    let all: Vec<_> = taken.chain(ends).collect();
    let last = &all[all.len().saturating_sub(STEPS)..];
    let mut steps = Vec::new();
    for (order, &(thread, text, _, is_culprit)) in last.iter().enumerate() {
        let own_line =
            |&(other, _, at, _): &(usize, _, _, _)| if other == thread { at } else { None };
        let at = last[order..].iter().find_map(own_line).or(fallback);
        let name = trace.threads.get(thread).map_or("", String::as_str);
        steps.push(json!({
            "executionOrder": order,
            "importance": if is_culprit { "essential" } else { "important" },
            "location": {"physicalLocation": locate(at), "message": message(&format!("{name}: {text}"))},
        }));
    }
    steps
}

/// In a message, brackets would make a link and braces a placeholder.
fn message(text: &str) -> Value {
    let text = cut(plain_lines(text), MESSAGE_BYTES);
    let text = text
        .replace('\\', r"\\")
        .replace('[', r"\[")
        .replace(']', r"\]");
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn uri(path: &str) -> String {
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.bytes().map(encode).collect()
}
