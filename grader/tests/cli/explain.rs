//! `grader explain`

use crate::support::{Run, course_file, grader, write};
use scoring::Rule;

#[test]
fn with_no_rule_it_lists_them() {
    insta::assert_snapshot!(grader().arg("explain").exits_with(0).stdout);
}

#[test]
fn a_page_reads_without_colour() {
    let ran = grader()
        .args(["explain", "error[Wait_Not_In_Loop]:"])
        .exits_with(0);
    insta::assert_snapshot!(ran.stdout);
}

#[test]
fn every_rule_has_its_reason_and_two_examples() {
    for rule in Rule::ALL {
        let page = rule.explanation();
        assert!(
            page.summary().ends_with('.') && !page.why().is_empty(),
            "{rule}"
        );
        let [wrong, right] = &page.examples()[..] else {
            panic!("{rule} needs two examples");
        };
        assert_ne!(wrong, right);
    }
}

#[test]
fn a_near_miss_is_status_2_with_a_suggestion() {
    for (typed, meant) in [
        ("wait-not-in-lop", "wait-not-in-loop"),
        ("busy", "busy-wait"),
    ] {
        let ran = grader().args(["explain", typed]).exits_with(2);
        assert!(
            ran.stderr.contains(&format!("did you mean `{meant}`?")),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn the_cost_is_the_courses_own() {
    let course = tempfile::tempdir().unwrap();
    let manifest = "assignments/monitors/assignment.toml";
    write(course.path().join(manifest), course_file(manifest));
    write(
        course.path().join("course.toml"),
        "rules.busy-wait.deduction = 50\nassignments.monitors.rules.busy-wait.severity = 'off'",
    );
    let ran = grader()
        .args(["explain", "busy-wait", "--course"])
        .arg(course.path())
        .exits_with(0);
    let page = ran.stdout.replace('\n', " ");
    assert!(
        page.contains("50% of the part") && page.contains("`monitors`, nothing"),
        "{page}"
    );
}

#[test]
fn the_examples_agree_with_the_lints() {
    let folder = tempfile::tempdir().unwrap();
    for rule in Rule::ALL {
        for (kind, example) in ["wrong", "right"].iter().zip(rule.explanation().examples()) {
            write(folder.path().join(format!("{rule}.{kind}.rs")), example);
        }
    }
    let ran = grader()
        .args(["check", "--format", "json"])
        .arg(folder.path())
        .exits_with(1);
    let report = ran.json();
    let findings = report["findings"].as_array().unwrap().iter();
    for finding in findings.filter(|finding| finding["severity"] == "error") {
        let [rule, file] = ["rule", "file"].map(|key| finding[key].as_str().unwrap());
        assert!(file.ends_with(&format!("{rule}.wrong.rs")), "{finding:#}");
    }
}
