//! A gradebook of format 1 opens whole, with the same grades, and its doubts are flagged.

use crate::desk::{Desk, assert_says, entry, error_of, unpack_format_1};
use grader_gradebook::Access;
use std::fs;

fn old_desk() -> Desk {
    let mut desk = Desk::new("");
    unpack_format_1(&desk.path(""));
    desk.course = desk.open().unwrap().course().unwrap();
    desk.course.hidden_tests.insert("monitors".into());
    desk
}

#[test]
fn every_grade_mark_and_change_is_kept() {
    let mut desk = old_desk();
    let sheets = |desk: &Desk| {
        let [grades, totals, most] =
            ["monitors", "total", "max"].map(|title| desk.column("grades.csv", "id", title));
        (grades, totals, most)
    };
    let (before, history, files) = (sheets(&desk), desk.read("changes.csv"), desk.files());
    desk.access = Access::DryRun;
    assert_eq!(desk.export(&[]).unwrap().changes, []);
    assert!(desk.files() == files);

    desk.access = Access::Write;
    assert_eq!(desk.export(&[]).unwrap().changes, []);
    assert_eq!((sheets(&desk), desk.read("changes.csv")), (before, history));
    assert_eq!(desk.column("marking.csv", "id", "mark")["s1"], "3");
    assert!(!desk.path("canvas.csv").exists() && desk.path("records/format-1/students").exists());
    assert_eq!(desk.export(&[]).unwrap().update, None);
}

#[test]
fn each_doubt_is_flagged_and_no_false_zero_is_uploaded() {
    let desk = old_desk();
    desk.export(&[]).unwrap();
    for (id, why) in [
        ("s2", "new code since the appeal"),
        ("s3", "today's rules would count"),
        ("s4", "there is only work.rar"),
        ("s6", "no longer uploaded"),
        ("s8", "filed by name"),
        ("s9", "the roster gives them no group"),
    ] {
        assert_says(desk.cell(id, "review"), why);
    }
    assert_eq!(
        Vec::from_iter(desk.canvas().into_keys()),
        ["101", "103", "105", "108"]
    );

    desk.export(&[("overrides", &entry("set", "s4", "points = 52"))])
        .unwrap();
    assert_eq!(desk.canvas()["104"], "52.00");
    desk.undo().unwrap();
    assert_eq!(desk.cell("s4", "monitors"), "0");
    // The first export had also stored the course of today.
    desk.undo().unwrap();
    assert_says(error_of(desk.undo()), "nothing to undo");
}

#[test]
fn an_old_download_does_not_undo_a_resubmission_from_before_the_upgrade() {
    let desk = old_desk();
    let attempts = fs::read_dir(desk.path("records/students"))
        .unwrap()
        .flatten()
        .find(|it| it.file_name().to_string_lossy().starts_with("102-"));
    let attempts: serde_json::Value = serde_json::from_slice(
        &fs::read(attempts.unwrap().path().join("monitors.attempts.json")).unwrap(),
    )
    .unwrap();
    let first = attempts[0]["sources"]["src/lib.rs"].as_str().unwrap();
    let outcome = desk
        .grade(&[("b_102_3_lib.rs".into(), first.into())], &[])
        .unwrap();
    assert_eq!(outcome.changes, []);
    assert_eq!(
        desk.open()
            .unwrap()
            .show("s2", &[])
            .unwrap()
            .matches("  submission h")
            .count(),
        2
    );
}

#[test]
fn a_record_that_was_lost_before_the_upgrade_is_named() {
    for (folder, file) in [
        ("102-", "monitors.attempts.json"),
        ("104-", "monitors.attempts.json"),
        ("101-", "person.json"),
    ] {
        let desk = old_desk();
        let mut students = fs::read_dir(desk.path("records/students"))
            .unwrap()
            .flatten();
        let student = students
            .find(|it| it.file_name().to_string_lossy().starts_with(folder))
            .unwrap();
        fs::remove_file(student.path().join(file)).unwrap();
        let error = error_of(desk.export(&[]));
        assert_says(&error, folder);
        assert_says(&error, "backup");
    }
}
