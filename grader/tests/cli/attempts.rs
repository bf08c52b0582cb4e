//! Real scores through the gradebook. These share two answers, so that only two are ever built.

use crate::answers::{edited, latch_with_if, solution};
use crate::desk::{Desk, assert_says};
use crate::support::Run;
use serde_json::Value;
use sha2::{Digest, Sha256};

fn graded(settings: &str) -> Desk {
    let desk = Desk::with_course(settings);
    desk.write("class/s1.rs", solution());
    desk.write("class/s2.rs", latch_with_if());
    desk.run("grade class --out out");
    desk
}

fn entry(kind: &str, student: &str, keys: &str) -> String {
    format!(
        "[[{kind}]]\nstudent = '{student}'\nassignment = 'monitors'\n{keys}\nauthor = 'ta1'\nreason = 'Agreed.'\n"
    )
}

#[test]
fn one_submission_gets_diagnostics_and_a_class_a_table() {
    let desk = graded("");
    let alone = desk
        .command("grade class/s2.rs --fail-under 100")
        .exits_with(1)
        .stdout;
    assert_says(&alone, "wait-not-in-loop");
    assert_says(&alone, "src/lib.rs:");
    let table = desk.run("grade class").stdout;
    assert_says(&table, "s1   100/100\n");
    assert!(
        table.contains("wait-not-in-loop") && !table.contains("src/lib.rs:"),
        "{table}"
    );
    let json = desk.run("grade class --fail-under 50 --format json").json();
    assert_eq!(json["submissions"][0]["score"], 100);
    assert_eq!(
        json["submissions"][1]["assignments"][0]["timing"]["cached"],
        true
    );
}

#[test]
fn a_changed_rubric_needs_no_compiler() {
    let desk = graded("");
    desk.append("course.toml", "[rules.wait-not-in-loop]\ndeduction = 0");
    let ran = desk
        .command("export out")
        .env("PATH", "")
        .env("RUSTC", "nowhere")
        .exits_with(0);
    assert_says(ran.stdout, "1 score changed");
    assert_eq!(desk.changes("out"), [["s2", "a changed rubric"]]);
}

#[test]
fn the_graders_failure_never_replaces_a_grade() {
    let desk = graded("");
    let before = desk.column("out/grades.csv", "monitors");
    let tests = desk.read("assignments/monitors/tests/main.rs");
    desk.append(
        "assignments/monitors/tests/main.rs",
        "compile_error!(\"broken\");",
    );
    desk.write("class/s2.rs", solution());
    desk.write("class/s3.rs", solution());
    assert_says(
        desk.fail("grade class --out out"),
        "3 answers could not be graded",
    );
    assert_eq!(
        desk.column("out/grades.csv", "monitors"),
        [&before[0], &before[1], ""]
    );
    assert_says(
        &desk.result("out", "s2")["review"],
        "an earlier answer counts",
    );

    desk.write("assignments/monitors/tests/main.rs", tests);
    desk.run("regrade out");
    assert_eq!(desk.column("out/grades.csv", "monitors"), ["100"; 3]);
    assert_eq!(
        desk.changes("out"),
        ["s2", "s3"].map(|id| [id, "the grader's error is mended"])
    );
}

#[test]
fn a_new_check_leaves_earlier_grades_standing() {
    let desk = graded("");
    let manifest = "assignments/monitors/assignment.toml";
    desk.write(
        manifest,
        edited(
            &desk.read(manifest),
            "",
            "\"stays-open\"",
            "\"remains-open\"",
        ),
    );
    assert_says(desk.run("export out").stdout, "no earlier score changed");
}

#[test]
fn the_latest_or_the_best_attempt_counts() {
    let desk = graded("");
    desk.write("again/s1.rs", latch_with_if());
    desk.run("grade again --out out");
    assert_eq!(
        desk.result("out", "s1")["score"],
        desk.result("out", "s2")["score"]
    );
    desk.append("course.toml", "[gradebook]\nattempt = 'best'");
    desk.run("export out");
    assert_eq!(desk.result("out", "s1")["score"], 100);
    assert_eq!(
        desk.changes("out"),
        [["s1", "new code"], ["s1", "other code now counts"]]
    );
}

#[test]
fn a_group_that_hands_in_two_answers_gets_the_better_and_a_flag() {
    let desk = graded("");
    desk.write("roster.csv", "id,team\ns1,red\ns2,Red\n");
    desk.run("export out --roster roster.csv");
    assert_eq!(desk.column("out/grades.csv", "monitors"), ["100"; 2]);
    assert_says(&desk.result("out", "s2")["review"], "the best one counts");
}

#[test]
fn an_appeal_holds_the_grade_of_new_code_until_it_is_reworded() {
    let desk = graded("");
    desk.write(
        "out/overrides.toml",
        entry("adjust", "s2", "points = 5") + &entry("waive", "all", "rule = 'wait-not-in-loop'"),
    );
    desk.run("grade class --out out");
    assert!(
        desk.result("out", "s1")["adjustments"].is_null(),
        "the waiver changes nothing for s1"
    );
    assert_eq!(desk.result("out", "s2")["findings"][0]["waived"], true);
    assert!(desk.result("out", "s2")["review"].is_null());

    desk.write("class/s2.rs", solution());
    desk.run("grade class --out out");
    desk.run("export out");
    assert_eq!(desk.column("out/grades.csv", "monitors"), ["100", "held"]);
    assert_says(
        &desk.result("out", "s2")["review"],
        "new code since the appeal",
    );
    desk.write(
        "out/overrides.toml",
        desk.read("out/overrides.toml")
            .replace("Agreed.", "Agreed again."),
    );
    desk.run("export out");
    assert!(desk.result("out", "s2")["review"].is_null());
    assert_eq!(desk.result("out", "s2")["score"], 105);
}

#[test]
fn a_failure_on_real_threads_costs_points_only_once_confirmed() {
    let desk = graded("");
    // No answer fails on real threads for certain, so the stored evidence is made to say so.
    let ledger = "out/records/ledger/000001.json";
    let entry_of_grade: Value = serde_json::from_str(&desk.read(ledger)).unwrap();
    let mut facts = entry_of_grade["facts"].as_array().unwrap().iter();
    let name = facts
        .find_map(|fact| fact["examined"]["examination"]["evidence"].as_str())
        .unwrap();
    let mut evidence: Value =
        serde_json::from_str(&desk.read(&format!("out/records/evidence/{name}"))).unwrap();
    let mut verdicts = evidence["verdicts"].as_array_mut().unwrap().iter_mut();
    let on_threads = verdicts.find(|it| it["engine"] == "threads" && it["part"] == "latch");
    on_threads.unwrap()["outcome"] = "failed".into();
    let new_name = &format!("{:x}", Sha256::digest(evidence.to_string()))[..24];
    desk.write(
        &format!("out/records/evidence/{new_name}"),
        evidence.to_string(),
    );
    desk.write(ledger, desk.read(ledger).replace(name, new_name));
    desk.run("export out");
    let flagged = desk.result("out", "s1");
    assert!(
        flagged["score"] == 100 && flagged["review"].is_array(),
        "{flagged}"
    );

    desk.write("confirm.toml", entry("confirm", "s1", "part = 'latch'"));
    desk.run("export out --overrides confirm.toml");
    assert!(desk.result("out", "s1")["score"].as_u64().unwrap() < 100);
    assert_eq!(desk.changes("out"), [["s1", "an appeal"]]);
}

#[test]
fn a_mark_typed_into_the_sheet_holds_until_the_answer_is_rewritten() {
    let desk = Desk::with_course("[written]\nmonitors = [4]");
    desk.write("assignments/monitors/ANSWERS.md", "## 1. Why?\n");
    desk.write("s1/src/lib.rs", solution());
    desk.write("s1/ANSWERS.md", "## 1. Why?\nBecause.\n");
    desk.run("grade s1 --out out");
    assert_eq!(desk.column("out/grades.csv", "total"), ["pending"]);
    let sheet = desk.read("out/marking.csv");
    desk.write(
        "out/marking.csv",
        sheet.replace("Because.,4,,", "Because.,4,5,"),
    );
    assert_says(
        desk.fail("export out"),
        "line 2: the mark `5` is not a whole or half number from 0 to 4",
    );
    desk.write(
        "out/marking.csv",
        sheet.replace("Because.,4,,", "Because.,4,3,Nearly."),
    );
    desk.run("grade s1 --out out");
    assert_eq!(desk.column("out/grades.csv", "total"), ["103"]);
    assert_says(desk.read("out/feedback/s1.html"), "Nearly.");

    desk.append("s1/ANSWERS.md", "And more.");
    desk.run("grade s1 --out out");
    assert_eq!(desk.column("out/grades.csv", "total"), ["pending"]);
    assert_says(
        &desk.result("out", "s1")["review"],
        "has changed since it was marked",
    );
}
