//! The options that the launchers use. `.ci/steps/platforms` runs the launchers themselves.

use crate::desk::{Desk, assert_says};
use crate::support::{Run, course_root, grader};

#[test]
fn annotations_name_a_file_from_the_top_of_its_repository() {
    let desk = Desk::new();
    desk.write(".git/HEAD", "");
    desk.write("week 3/src/lib.rs", "mod inner;\n");
    desk.write("week 3/src/inner.rs", "\nfn f() -> u8 { true }\n");
    let mut grade = desk.command("grade -a monitors --format github --report json=out/all.json");
    let log = grade.arg("week 3").exits_with(0).stdout;
    assert_says(log, "\n::error file=week 3/src/inner.rs,line=2,");
    assert_says(desk.read("out/all.json"), "compile-error");
}

#[test]
fn single_and_all_grade_whatever_is_there() {
    let desk = Desk::new();
    desk.write("work/a/notes.txt", "");
    desk.write("work/b/notes.txt", "");
    let results = desk.run("grade work --single --all --format json").json();
    let [only] = &results["submissions"].as_array().unwrap()[..] else {
        panic!("{results}");
    };
    let assignments = only["assignments"].as_array().unwrap();
    assert!(assignments.len() > 1 && assignments.iter().all(|it| it["status"] == "missing"));

    let class = desk.run("grade work -a monitors --format markdown").stdout;
    assert_says(class, "| a | 0/100 |");
}

#[test]
fn a_format_that_cannot_be_written_is_rejected_before_any_work() {
    let desk = Desk::new();
    for (options, words) in [
        ("--report junti=out.xml", "did you mean `junit`"),
        ("--report junit", "as in junit=report.xml"),
        ("--report junit=.", "is a folder"),
        ("--format gradescope --out book", "one student's code"),
        ("--format classroom50", "needs the variable"),
    ] {
        assert_says(desk.fail(&format!("grade nothing {options}")), words);
    }
}

#[test]
fn hidden_tests_are_not_written_where_students_can_read() {
    let desk = Desk::new();
    desk.write("earlier/release.toml", "");
    for places in [
        "out --gradescope out/zips",
        "--classroom50 out --gradescope out",
        "--gradescope earlier/zips",
    ] {
        let mut release = grader();
        release
            .current_dir(desk.path(""))
            .arg("release")
            .args(places.split(' '));
        let ran = release.arg("--course").arg(course_root()).exits_with(2);
        assert_says(ran.stderr, "hold hidden tests");
    }
    assert!(!desk.path("out").exists());
}
