//! `course.toml`.

use crate::fixture::*;
use grader_scoring::{Assignment, Rubric, Rule, Severity};

fn points(course: &str) -> Vec<Vec<u32>> {
    let parts = rubric(course).weigh(&gates()).parts;
    parts
        .iter()
        .map(|part| part.checks.iter().map(|check| check.points).collect())
        .collect()
}

#[test]
fn weights_rescale_what_is_below_and_add_up_above() {
    assert_eq!(
        points("[assignments.gates]\npoints = 200"),
        [vec![40, 32, 8], vec![60, 6], vec![50, 4]]
    );
    assert_eq!(
        points("assignments.gates.parts.gate.points = 10")[0],
        [5, 4, 1]
    );
    assert_eq!(
        points("assignments.gates.parts.gate.checks.frees = 0")[0],
        [20, 0, 4]
    );
    assert_eq!(
        points("assignments.gates.parts.gate.points = 0")[0],
        [0, 0, 0]
    );
}

#[test]
fn any_total_is_met_exactly_and_no_check_becomes_free() {
    for total in 7..=300 {
        let checks = points(&format!("assignments.gates.points = {total}")).concat();
        assert_eq!(checks.iter().sum::<u32>(), total);
        assert!(!checks.contains(&0), "{total}: {checks:?}");
    }
}

#[test]
fn what_is_dropped_leaves_the_maximum() {
    let course = "assignments.gates.parts.gate.drop = true";
    let result = Verdicts::right().fails("gate/blocks", &[]).score_by(course);
    assert_eq!((result.score, result.max_score), (Some(60.0), 60));
    assert!(!rubric(course).drops("gates"));
    assert!(rubric("assignments.gates.drop = true").drops("gates"));
}

#[test]
fn the_most_particular_setting_wins() {
    let rubric = rubric(
        "deduction = 10\nrules.busy-wait = { deduction = 50, severity = 'advice' }
         [assignments.gates]\ndeduction = 30\nrules.busy-wait.severity = 'off'",
    );
    assert_eq!(rubric.deduction("other", Rule::LockOrder), 10);
    assert_eq!(rubric.deduction("gates", Rule::LockOrder), 30);
    assert_eq!(rubric.deduction("gates", Rule::BusyWait), 50);
    assert_eq!(rubric.deduction("gates", Rule::ForbiddenApi), 100);
    assert_eq!(
        rubric.severity("other", Rule::BusyWait),
        Some(Severity::Advice)
    );
    assert_eq!(rubric.severity("gates", Rule::BusyWait), None);
}

#[test]
fn each_fault_is_named_with_its_line() {
    let faults = [
        "format = 2\nnovelty = true",
        "\u{feff}format = 1\r\n\r\ndeductoin = 10\r\n",
        "deduction = 120",
        "deduction = 0.2",
        "\n[rules.busy_wait]\nseverity = 'off'",
        "[rules.busy-wait]\nseverity = 'Advise'",
        "[rules.busy-wait]\nseverity = 'loud'",
        "rules.busy-wait = 'off'",
        "[assignment.gates]",
        "[assignments.gatse]",
        "[assignments.gates]\ndropped = true",
        "[assignments.gates]\npoints = 5",
        "[assignments.gates.parts.tol]",
        "[assignments.gates.parts.toll]\n\nchecks.charge = 4",
        "[assignments.gates.parts.toll]\nchecks.charges = 4000000000",
        "title = 'open",
    ];
    let error = |text| Rubric::parse(text, &[gates()]).unwrap_err().to_string();
    insta::assert_snapshot!(faults.map(error).join("\n"));
}

#[test]
fn the_examples_in_the_shipped_rubric_are_valid() {
    let course = include_str!("../../../../course.toml");
    let monitors = include_str!("../../../../assignments/monitors/assignment.toml");
    let monitors = [Assignment::parse(monitors).unwrap()];
    let is_setting = |line: &&str| line.starts_with('[') || line.split(' ').nth(1) == Some("=");
    let examples = course
        .lines()
        .map(|line| line.trim_start_matches("# "))
        .filter(is_setting);
    let rubric = Rubric::parse(&examples.collect::<Vec<_>>().join("\n"), &monitors).unwrap();
    assert_eq!(rubric.weigh(&monitors[0]).points(), 200);
}
