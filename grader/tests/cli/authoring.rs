//! `new`, `verify`, `mutate` and `replay`, on a course that holds the example assignment.

use crate::support::{Run, course_file, grader, write};
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

pub const ANSWER: &str = "assignments/take-turns/src/lib.rs";
pub const SOLUTION: &str = "reference/take-turns/src/lib.rs";
const MISTAKES: &str = "reference/take-turns/mistakes.toml";
const TESTS: &str = "assignments/take-turns/tests/turns.rs";

pub struct NewCourse(TempDir);

impl NewCourse {
    pub fn create() -> Self {
        let course = Self(tempfile::tempdir().unwrap());
        let first = "assignments/monitors/assignment.toml";
        write(course.path(first), course_file(first));
        write(course.path("course.toml"), "");
        course.grader("new take-turns").exits_with(0);
        fs::remove_dir_all(course.path("assignments/monitors")).unwrap();
        course
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    #[track_caller]
    fn edit(&self, file: &str, find: &str, replace: &str) {
        let text = self.read(file);
        assert!(text.contains(find), "{file} lacks {find:?}");
        write(self.path(file), text.replacen(find, replace, 1));
    }

    pub fn grader(&self, arguments: &str) -> Command {
        let mut command = grader();
        command
            .current_dir(self.0.path())
            .args(arguments.split(' '));
        command
    }
}

#[track_caller]
fn assert_holds(output: &str, all: &[&str]) {
    for words in all {
        assert!(output.contains(words), "no {words:?} in:\n{output}");
    }
}

#[test]
fn a_new_assignment_verifies_and_each_kind_of_flaw_is_then_reported() {
    let course = NewCourse::create();
    let ran = course.grader("verify").exits_with(0);
    assert_holds(
        &ran.stdout,
        &["3 alternatives score 100", "12 mistakes are caught"],
    );

    course.edit(
        MISTAKES,
        "rule = \"missing-notify\"",
        "rule = \"busy-wait\"",
    );
    course.edit(
        MISTAKES,
        "line = \"self.moved.wait\"",
        "line = \"pub fn current\"",
    );
    course.edit(MISTAKES, "players.min(4)", "players.min(400)");
    course.edit(MISTAKES, "find = \"rotate_left\"", "find = \"rotate_up\"");
    let marked = "name = \"four-seats\"\nfails-on-loom = \"each_player_gets_a_turn\"";
    course.edit(MISTAKES, "name = \"four-seats\"", marked);
    course.edit(ANSWER, "todo!()", "unimplemented!()");
    course.edit(
        "reference/take-turns/alternatives/counting.rs",
        "+= 1",
        "+= 2",
    );
    let ran = course.grader("verify").exits_with(1);
    assert_holds(
        &ran.stdout,
        &[
            "take-turns/counting\n      expected  a score of 100",
            "expected  busy-wait at src/lib.rs:",
            "`pub fn current(&self) -> usize {`",
            "expected  points to be lost",
            "goes-backwards: edit 1: `find`: \"rotate_up\" does not occur",
            "src/lib.rs is not what the solution generates",
            "needs at least 12 mistakes",
            "no mistake fails the check turns/stress",
            "counting: loom::each_player_gets_a_turn fails on a program that should keep its points",
            "four-seats: expected loom::each_player_gets_a_turn to fail, but it passes",
        ],
    );

    course
        .grader("verify --write-stubs --only stub")
        .exits_with(0);
    assert_eq!(
        course.read(ANSWER),
        course.read("assignments/take-turns/stub.txt")
    );
}

#[test]
fn mutate_wants_a_reason_for_each_survivor_and_a_survivor_for_each_reason() {
    let (course, file) = (NewCourse::create(), "reference/take-turns/equivalent.toml");
    let ran = course.grader("mutate --only condvar-each").exits_with(0);
    assert_holds(&ran.stdout, &["2 equivalent, 0 unexplained"]);

    course.edit(file, ": narrow", ": drop");
    let ran = course.grader("mutate --only condvar-each").exits_with(1);
    let survivor = "SURVIVED  take-turns/condvar-each/Turns::pass: narrow";
    assert_holds(&ran.stdout, &[survivor, "STALE", "is caught"]);
}

#[test]
fn a_draft_lists_what_is_left_and_mutate_proposes_mistakes() {
    let course = NewCourse::create();
    assert_holds(
        &course.read("handouts/src/take-turns.md"),
        &["| `goes-round` | 20 |"],
    );
    fs::remove_dir_all(course.path("reference/take-turns/alternatives")).unwrap();
    write(course.path("reference/take-turns/equivalent.toml"), "");
    write(course.path(MISTAKES), "");
    let ran = course.grader("verify --draft").exits_with(0);
    assert_holds(
        &ran.stdout,
        &[
            "todo  take-turns: needs at least 12 mistakes",
            "3 TODO notes",
        ],
    );

    course.grader("mutate --write-mistakes").exits_with(0);
    let proposed = course.read(MISTAKES);
    assert_holds(
        &proposed,
        &["proposed = true", "rule = \"wait-not-in-loop\""],
    );
    let ran = course.grader("verify --draft").exits_with(0);
    assert_holds(
        &ran.stdout,
        &["and has 0", "approve or delete them: turns-wait-for-if"],
    );
    course.grader("mutate --write-mistakes").exits_with(0);
    assert_eq!(course.read(MISTAKES), proposed);
    course.edit(MISTAKES, "proposed = true", "");
    assert_holds(
        &course.grader("verify").exits_with(1).stdout,
        &["12 mistakes that lose points, and has 1"],
    );

    course.edit(SOLUTION, "players: usize,", "players: usiz,");
    let ran = course.grader("verify --draft").exits_with(1);
    assert_eq!(
        ran.stdout.matches("cannot find type").count(),
        1,
        "{}",
        ran.stdout
    );
    assert_holds(&ran.stdout, &["the error of `solution` also stops"]);
}

#[test]
fn a_diagnostics_token_replays_its_schedule() {
    let course = NewCourse::create();
    let ran = course.grader("verify --only notify-one").exits_with(0);
    let (_, rest) = ran
        .stdout
        .split_once(" replay take-turns/")
        .expect(&ran.stdout);
    let token = format!("take-turns/{}", rest.split_whitespace().next().unwrap());

    write(
        course.path(ANSWER),
        course.read(SOLUTION).replace("notify_all", "notify_one"),
    );
    let ran = course.grader(&format!("replay {token}")).exits_with(0);
    assert_holds(
        &ran.stdout,
        &[
            "wait_for(",
            "src/lib.rs:",
            "error[signal-not-broadcast]",
            "debugger",
        ],
    );

    let ran = course
        .grader("replay take-turns/no/such/s0/1 --reference polls")
        .exits_with(2);
    assert_holds(&ran.stderr, &["names no test"]);
    assert_holds(
        &course.grader("replay nonsense").exits_with(2).stderr,
        &["not a whole replay token"],
    );
}

#[test]
fn broken_tests_are_the_courses_fault_and_give_no_zero() {
    let course = NewCourse::create();
    course.edit(TESTS, "turns.current()", "turns.currant()");
    let ran = course
        .grader(&format!("grade {SOLUTION} --format json"))
        .exits_with(2);
    assert_eq!(
        ran.json()["submissions"][0]["assignments"][0]["status"],
        "error"
    );
    assert_holds(&ran.stderr, &["do not build against its stub", "currant"]);
}

#[test]
fn hidden_tests_count_and_changed_points_run_nothing() {
    let course = NewCourse::create();
    let grade = || {
        let ran = course
            .grader(&format!("grade {SOLUTION} --format json"))
            .exits_with(0);
        ran.json()["submissions"][0]["assignments"][0].take()
    };
    assert_eq!(grade()["score"], 100);
    let manifest = "assignments/take-turns/assignment.toml";
    course.edit(manifest, "points = 100", "points = 101");
    course.edit(manifest, "points = 20", "points = 21");
    let reweighed = grade();
    assert_eq!(reweighed["score"], 101);
    assert_eq!(reweighed["timing"]["cached"], true);

    let hidden = "reference/take-turns/hidden.rs";
    course.edit(
        hidden,
        "crate::turns::each_plays_in_turn(4, 3)",
        "harness::fail(\"no\".into())",
    );
    assert_eq!(grade()["score"], 101 - 35 - 10);
}

#[test]
fn bad_names_and_files_are_status_2_with_the_cause() {
    let course = NewCourse::create();
    for (arguments, cause) in [
        ("new take-turns", "already exists"),
        ("new ../outside", "cannot name an assignment"),
        ("new Bank", "lower-case"),
        ("new loop", "keyword"),
        ("new std", "another crate"),
        ("verify --only no-notfy", "did you mean `no-notify`"),
        ("verify -a bank", "no assignment `bank`"),
        ("mutate --only solutoin", "did you mean `solution`"),
    ] {
        assert_holds(&course.grader(arguments).exits_with(2).stderr, &[cause]);
    }
    course.edit(MISTAKES, "fails =", "fail =");
    let ran = course.grader("verify").exits_with(2);
    assert_holds(
        &ran.stderr,
        &["mistakes.toml", "line ", "did you mean `fails`"],
    );
    fs::remove_dir_all(course.path("reference")).unwrap();
    assert_holds(
        &course.grader("verify").exits_with(2).stderr,
        &["no reference/take-turns"],
    );
}
