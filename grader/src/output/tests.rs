//! Each format on one made-up result, and on one that is as large and as awkward as can be.

use super::*;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use scoring::{FORMAT, Results, Sources, SubmissionResult};
use serde_json::{Value, json};
use std::collections::BTreeMap;

const AWKWARD: &str = "::error::x ##[error]x\r```\n<b>]]>\u{1b}[31m\0\u{ffff}{0}[a](1)\"\\%0A";

fn check(name: &str, score: u32, max_score: u32, message: &str) -> Value {
    let status = if score == max_score {
        "passed"
    } else {
        "failed"
    };
    json!({
        "name": name, "status": status, "score": score, "max_score": max_score,
        "message": message, "promise": "What is promised.", "hint": "A hint.",
    })
}

/// A part that breaks a rule, one that fails with no rule, and one that is right.
fn example() -> Value {
    let at = json!({"file": "src/lib.rs", "line": 2, "column": 5});
    let trace = json!({
        "threads": ["main", "waiter"],
        "steps": [
            {"thread": 1, "kind": "call", "text": "wait()"},
            {"thread": 1, "kind": "culprit", "text": "wakes for no reason", "at": at},
        ],
        "standing": [{"thread": 1, "text": "finished"}],
    });
    let mut caused = check("blocks", 0, 6, "it goes on");
    caused["cause"] = "wait-not-in-loop".into();
    json!({
        "name": "gate", "status": "graded", "score": 60, "max_score": 100,
        "parts": [
            {"name": "one", "score": 10, "max_score": 20, "checks": [caused, check("opens", 14, 14, "")]},
            {"name": "two", "score": 0, "max_score": 30, "checks": [check("order", 0, 30, "2 came before 1")]},
            {"name": "three", "score": 50, "max_score": 50, "checks": [check("all", 50, 50, "")]},
        ],
        "findings": [{
            "rule": "wait-not-in-loop", "severity": "error", "part": "one", "deduction": 4,
            "file": "src/lib.rs", "line": 2, "column": 5, "message": "no second look", "label": "here",
            "hint": "Look again.", "witnesses": ["schedule"], "effect": "it goes on", "trace": trace,
            "replay": "gate/one/blocks/s0/1",
        }],
    })
}

fn graded(assignments: Vec<Value>) -> Graded {
    let assignments = serde_json::from_value(assignments.into()).unwrap();
    let code = Sources::from([("src/lib.rs".into(), "fn wait() {\n    sleep();\n}\n".into())]);
    Graded {
        results: Results {
            format: FORMAT,
            submissions: vec![SubmissionResult::counting(
                "s014".into(),
                assignments,
                |_| true,
            )],
        },
        sources: BTreeMap::from([(("s014".into(), "gate".into()), code)]),
    }
}

fn shown(format: Format, graded: &Graded) -> String {
    render(format, graded, &Places::default()).unwrap()
}

fn runners(outputs: &str) -> Vec<Value> {
    let values = outputs.lines().map(|line| line.split_once('=').unwrap().1);
    let decoded = values.map(|value| BASE64_STANDARD.decode(value).unwrap());
    decoded
        .map(|json| serde_json::from_slice(&json).unwrap())
        .collect()
}

#[test]
fn each_format() {
    let graded = graded(vec![example()]);
    let log = shown(Format::Github, &graded);
    let annotations = log
        .split_inclusive('\n')
        .filter(|line| line.contains("title="));
    insta::assert_snapshot!("annotations", annotations.collect::<String>());
    insta::assert_snapshot!("markdown", shown(Format::Markdown, &graded));
    insta::assert_snapshot!("junit", shown(Format::Junit, &graded));
    insta::assert_snapshot!("gradescope", shown(Format::Gradescope, &graded));
    let classroom = Value::from(runners(&shown(Format::Classroom, &graded)));
    insta::assert_snapshot!("classroom", format!("{classroom:#}"));
    let sarif = sarif::render(&graded, &Places::default());
    insta::assert_snapshot!("sarif", format!("{:#}", sarif["runs"][0]["results"]));
}

#[test]
fn a_huge_and_awkward_result_keeps_every_limit() {
    let mut result = example();
    let long = AWKWARD.repeat(200);
    result["parts"][1]["checks"][0]["message"] = long.clone().into();
    let finding = |line: u32| {
        let mut finding = example()["findings"][0].clone();
        (finding["line"], finding["message"]) = (line.into(), long.clone().into());
        finding["file"] = format!("src/{AWKWARD}.rs").into();
        finding
    };
    result["findings"] = (1..=15).map(finding).collect();
    let graded = graded(vec![result; 9]);

    let log = shown(Format::Github, &graded);
    assert!(!log.contains("##[") && !log.contains(['\r', '\x1b', '\0']));
    let errors: Vec<_> = log
        .lines()
        .filter(|line| line.trim_start().starts_with("::error"))
        .collect();
    assert_eq!(errors.len(), 10);
    for error in errors {
        let message = error.splitn(3, "::").last().unwrap();
        assert!(message.replace("%0A", "\n").replace("%25", "%").len() <= 4096);
    }

    let page = shown(Format::Markdown, &graded);
    assert!(page.len() < 125_000 && page.ends_with("left out for length.\n"));

    let outputs = shown(Format::Classroom, &graded);
    assert!(outputs.lines().all(|line| line.len() < 120 << 10));
    assert_eq!(runners(&outputs)[1]["max_score"], 540);

    let xml = shown(Format::Junit, &graded);
    assert!(
        !xml.contains(['\x1b', '\0', '\u{ffff}']) && !xml.contains("<b>") && !xml.contains("]]>")
    );

    let sarif = sarif::render(&graded, &Places::default());
    let first = &sarif["runs"][0]["results"][0];
    assert!(
        first["message"]["text"]
            .as_str()
            .unwrap()
            .contains(r"{{0}}\[a\](1)")
    );
    let uri = &first["locations"][0]["physicalLocation"]["artifactLocation"]["uri"];
    assert!(!uri.as_str().unwrap().contains([' ', '#', ':', '\n']));
}

#[test]
fn the_graders_failure_is_no_score_on_any_platform() {
    let mut result = example();
    (result["status"], result["score"]) = ("error".into(), Value::Null);
    let graded = graded(vec![result]);
    let reported = runners(&shown(Format::Classroom, &graded));
    assert!(reported.iter().all(|runner| runner["max_score"] == 0));
    assert!(render(Format::Classroom50, &graded, &Places::default()).is_err());
    assert!(shown(Format::Gradescope, &graded).contains("not your grade"));
    assert!(shown(Format::Markdown, &graded).starts_with("## Score: no score"));
    assert!(shown(Format::Junit, &graded).contains("<error"));
}
