//! A lost or damaged record is noticed, and grades with and without hidden tests are not mixed.

use crate::desk::{Answer, Desk, ROSTER, assert_says, error_of, on_canvas};
use std::fs;

fn download() -> [(String, String); 3] {
    [
        (0, Answer::Right),
        (1, Answer::Wrong),
        (4, Answer::Unreadable),
    ]
    .map(|(student, answer)| on_canvas(student, 10 + student, false, answer))
}

fn graded() -> Desk {
    let desk = Desk::new("");
    desk.grade(&download(), &[("roster", ROSTER)]).unwrap();
    desk
}

#[test]
fn the_loss_of_any_record_is_an_error_that_names_it_or_changes_nothing() {
    let desk = graded();
    let files = desk.files();
    for (name, bytes) in files
        .iter()
        .filter(|(name, _)| name.starts_with("records/"))
    {
        let is_repaired = name.starts_with("records/inputs/")
            || ["records/lock", "records/published.json"].contains(&name.as_str());
        fs::remove_file(desk.path(name)).unwrap();
        if is_repaired {
            assert_eq!(desk.export(&[]).unwrap().update, None, "{name}");
        } else {
            let error = error_of(desk.export(&[]));
            assert_says(error.replace('\\', "/"), name);
            assert_says(error, "backup");
            fs::write(desk.path(name), bytes).unwrap();
        }
        assert!(desk.files() == files, "{name}");
    }
}

#[test]
fn the_remedies_work() {
    let desk = graded();
    let grades = desk.canvas();
    for name in desk
        .files()
        .keys()
        .filter(|name| name.starts_with("records/evidence/"))
    {
        desk.write(name, "");
    }
    assert_says(error_of(desk.export(&[])), "is damaged");
    desk.regrade(false).unwrap();
    fs::remove_dir_all(desk.path("records/work")).unwrap();
    assert_says(
        error_of(desk.export(&[])),
        "grade the download that held this work again",
    );
    desk.grade(&download(), &[]).unwrap();
    assert_eq!(desk.canvas(), grades);
}

#[test]
fn hidden_tests_are_recorded_and_never_mixed() {
    let mut desk = graded();
    assert_says(
        desk.read("index.html"),
        "Graded with hidden tests: monitors",
    );
    desk.course.hidden_tests.clear();
    assert_says(
        error_of(desk.grade(&download(), &[])),
        "was graded with hidden tests",
    );
    assert_says(
        error_of(desk.regrade(false)),
        "was graded with hidden tests",
    );
    assert_eq!(
        desk.regrade(true).unwrap().hidden_tests.unwrap(),
        "graded without hidden tests: monitors"
    );
    desk.course.hidden_tests.insert("monitors".into());
    assert_says(
        error_of(desk.grade(&download(), &[])),
        "run `grader regrade` first",
    );
}

#[test]
fn a_sheet_that_somebody_edited_is_kept() {
    let desk = graded();
    let edited = desk.read("grades.csv") + "my own note\n";
    desk.write("grades.csv", &edited);
    assert_says(
        desk.export(&[]).unwrap().warnings.concat(),
        "grades.csv had been edited",
    );
    assert!(
        desk.files()
            .iter()
            .any(|(name, bytes)| name.starts_with("kept/") && *bytes == edited.as_bytes())
    );
}
