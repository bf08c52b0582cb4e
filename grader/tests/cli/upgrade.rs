//! What version 0.1.0 wrote still works, after the steps that the changelog names.

use crate::desk::{Desk, assert_says};
use crate::support::{Run, grader};
use std::process::Command;

#[test]
fn an_assignment_of_the_first_version_verifies_once_its_loom_call_is_a_search() {
    // What that version's `grader new take-turns` wrote.
    let packed = include_bytes!("first-assignment.tar.gz");
    let desk = Desk::new();
    let mut archive = tar::Archive::new(flate2::read::GzDecoder::new(&packed[..]));
    archive.unpack(desk.path("")).unwrap();

    let tests = "assignments/take-turns/tests/turns.rs";
    desk.write(tests, desk.read(tests).replace(".loom(", ".search("));
    let ran = desk.run("verify --only solution --only if-for-while");
    assert_says(ran.stdout, "verified 2 programs");
}

/// A student's update is run by the grader that she already has.
#[test]
fn the_first_version_can_read_a_release_and_the_crates_that_it_leaves_do_no_harm() {
    let desk = Desk::new();
    let out = desk.path("out");
    grader()
        .args(["release", "-a", "monitors"])
        .arg(&out)
        .exits_with(0);

    let record: toml::Table = desk.read("out/release.toml").parse().unwrap();
    assert_eq!(record["format"].as_integer(), Some(1));
    assert_eq!(record["workflow"].as_str(), Some("github"));
    assert!(record["rust"].is_str() && record["assignments"].is_array());
    for path in record["files"].as_table().unwrap().keys() {
        assert!(out.join(path).is_file(), "{path}");
    }

    // An update keeps a file that the student has edited, even if the release no longer has it.
    desk.write("out/grader/report/Cargo.toml", "not a manifest");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["tree", "--locked", "--offline", "--workspace", "--depth=0"]);
    cargo.current_dir(&out).exits_with(0);
}
