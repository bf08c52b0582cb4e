//! `grader check`

use crate::support::{Run, grader, write};
use std::process::Command;
use tempfile::TempDir;

const GATE: &str = "\
use std::sync::{Condvar, Mutex};

pub struct Gate {
    open: Mutex<bool>,
    opened: Condvar,
}

impl Gate {
    pub fn pass(&self) {
        let mut open = self.open.lock().unwrap();
        while !*open {
            open = self.opened.wait(open).unwrap();
        }
    }

    pub fn open(&self) {
        *self.open.lock().unwrap() = true;
        self.opened.notify_all();
    }
}
";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        write(folder.path().join(name), text);
    }
    folder
}

fn check(folder: &TempDir, arguments: &[&str]) -> Command {
    let mut command = grader();
    command.current_dir(folder).arg("check").args(arguments);
    command
}

fn broken_gate() -> String {
    GATE.replace("while", "if")
}

#[test]
fn right_code_is_status_0() {
    let folder = folder(&[("gate.rs", GATE)]);
    let ran = check(&folder, &["gate.rs"]).exits_with(0);
    assert_eq!(ran.stdout, "1 file checked: no broken rule found\n");
}

#[test]
fn a_broken_rule_is_status_1_with_a_diagnostic() {
    let folder = folder(&[("gate.rs", &broken_gate())]);
    insta::assert_snapshot!(check(&folder, &["gate.rs"]).exits_with(1).stdout);
}

#[test]
fn json_has_no_part_and_no_deduction() {
    let folder = folder(&[("gate.rs", &broken_gate().replace('\n', "\r\n"))]);
    let json = check(&folder, &["--format", "json", "./gate.rs", "gate.rs"])
        .exits_with(1)
        .json();
    assert_eq!(json["format"], 1);
    let [finding] = &json["findings"].as_array().unwrap()[..] else {
        panic!("{json}");
    };
    assert_eq!(finding["rule"], "wait-not-in-loop");
    assert_eq!(finding["severity"], "error");
    assert_eq!(
        (&finding["file"], &finding["line"]),
        (&"gate.rs".into(), &12.into())
    );
    assert!(finding.get("part").is_none() && finding.get("deduction").is_none());
}

#[test]
fn a_folder_is_searched_but_not_its_build_output() {
    let broken = broken_gate();
    let folder = folder(&[
        ("src/lib.rs", "mod gate;"),
        ("src/gate.rs", &broken),
        ("target/old.rs", &broken),
    ]);
    let json = check(&folder, &[".", "--format", "json"])
        .exits_with(1)
        .json();
    assert_eq!(json["findings"].as_array().unwrap().len(), 1);
    assert_eq!(json["findings"][0]["file"], "src/gate.rs");
}

#[test]
fn a_bad_file_is_reported_and_the_others_are_still_checked() {
    let folder = folder(&[
        ("a.rs", "fn a() {}\nfn (\n) {}"),
        ("gate.rs", &broken_gate()),
    ]);
    let ran = check(&folder, &["--format", "json", "a.rs", "lost.rs", "gate.rs"]).exits_with(2);
    assert!(
        ran.stderr.contains("a.rs:2: does not parse"),
        "{}",
        ran.stderr
    );
    assert!(
        ran.stderr.contains("lost.rs: cannot open it"),
        "{}",
        ran.stderr
    );
    assert_eq!(ran.json()["findings"][0]["file"], "gate.rs");
    assert_eq!(ran.json()["errors"].as_array().unwrap().len(), 2);
}

#[test]
fn a_folder_with_no_rust_in_it_is_status_2() {
    let folder = folder(&[("notes/a.txt", "")]);
    let ran = check(&folder, &["notes"]).exits_with(2);
    assert!(ran.stderr.contains("holds no `.rs` file"), "{}", ran.stderr);
}
