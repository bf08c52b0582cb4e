//! Evidence of format 1 keeps its grade: there a finding from the source cost points, unless the
//! tests had cleared its line.

use crate::fixture::*;
use grader_scoring::{AssignmentResult, Engine, Evidence, Outcome, Rubric, Rule};
use serde_json::{Value, json};

const CHARGED: [&str; 1] = ["wait-not-in-loop gate:4 -8"];

fn evidence(
    Verdicts {
        source,
        unbuilt,
        verdicts,
    }: Verdicts,
) -> Evidence {
    Evidence::Tested {
        source,
        unbuilt,
        verdicts,
    }
}

/// The source finds a wait with no loop on line 4, and the tests of `part` clear `line`.
fn clearing(run: Verdicts, part: &str, rule: Rule, line: u32) -> AssignmentResult {
    let mut run = run.with(in_source(Rule::WaitNotInLoop, 4, &["gate"]));
    run.add(&format!("{part}/stress"), Engine::Stress, Outcome::Passed);
    let last = run.verdicts.len() - 1;
    let mut stored = serde_json::to_value(evidence(run)).unwrap();
    stored.as_object_mut().unwrap().remove("format").unwrap();
    stored["verdicts"][last]["cleared"] = json!([{ "rule": rule, "at": at(line, 9) }]);

    let read: Evidence = serde_json::from_value(stored).unwrap();
    let written_again = serde_json::to_string(&read).unwrap();
    assert_eq!(
        serde_json::from_str::<Evidence>(&written_again).unwrap(),
        read
    );
    grader_scoring::score(&gates(), &Rubric::default(), &read)
}

#[test]
fn a_finding_that_the_tests_have_cleared_is_dropped() {
    let result = clearing(Verdicts::right(), "gate", Rule::WaitNotInLoop, 4);
    assert_eq!((result.score, result.findings.len()), (Some(100.0), 0));
}

#[test]
fn clearing_another_line_rule_or_part_drops_nothing() {
    for (part, rule, line) in [
        ("gate", Rule::WaitNotInLoop, 5),
        ("gate", Rule::BusyWait, 4),
        ("sign", Rule::WaitNotInLoop, 4),
    ] {
        assert_eq!(
            charges(&clearing(Verdicts::right(), part, rule, line)),
            CHARGED
        );
    }
}

#[test]
fn a_test_that_fails_or_is_cut_short_upholds_the_finding() {
    let mut cut_short = Verdicts::right();
    cut_short
        .add("gate/frees", Engine::Search, Outcome::Passed)
        .message = "cut short".into();
    for run in [Verdicts::right().fails("gate/frees", &[]), cut_short] {
        assert_eq!(
            charges(&clearing(run, "gate", Rule::WaitNotInLoop, 4)),
            CHARGED
        );
    }
}

#[test]
fn real_threads_have_no_say() {
    let mut run = Verdicts::right();
    run.add("gate/stress", Engine::Threads, Outcome::Failed);
    assert_eq!(
        clearing(run, "gate", Rule::WaitNotInLoop, 4).score,
        Some(100.0)
    );
}

#[test]
fn every_kind_is_read_back_and_a_newer_format_is_rejected() {
    let message = || "why".to_owned();
    for written in [
        evidence(Verdicts::right()),
        Evidence::CompileError {
            source: Verdicts::right().source,
            message: message(),
        },
        Evidence::Rejected {
            rejections: Vec::new(),
        },
        Evidence::Missing { message: message() },
        Evidence::Error { message: message() },
    ] {
        let mut stored: Value = serde_json::to_value(&written).unwrap();
        assert_eq!(
            serde_json::from_value::<Evidence>(stored.clone()).unwrap(),
            written
        );
        stored["format"] = json!(3);
        let error = serde_json::from_value::<Evidence>(stored).unwrap_err();
        assert!(
            error.to_string().contains("needs a newer grader"),
            "{error}"
        );
    }
}
