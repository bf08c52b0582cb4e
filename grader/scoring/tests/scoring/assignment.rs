//! What `assignment.toml` may not say.

use crate::fixture::{ASSIGNMENT, gates};
use grader_scoring::Assignment;

#[track_caller]
fn error_with(find: &str, replace: &str) -> String {
    assert!(ASSIGNMENT.contains(find));
    Assignment::parse(&ASSIGNMENT.replacen(find, replace, 1))
        .unwrap_err()
        .to_string()
}

#[test]
fn a_bom_and_crlf_change_nothing() {
    let saved = format!("\u{feff}{}", ASSIGNMENT.replace('\n', "\r\n"));
    assert_eq!(Assignment::parse(&saved).unwrap(), gates());
}

#[test]
fn each_fault_is_named_with_its_line() {
    let faults = [
        ("points = 40", "points = 41"),
        ("points = 40", "pionts = 40"),
        ("points = 40", "points = -4"),
        ("built-on", "built_on"),
        ("\"monitor\"", "\"moniter\""),
        ("\"stress\", points = 3", "\"load\", points = 3"),
        ("\"Who tells them?\"", "\" \""),
        (", hint = \"Who tells them?\"", ""),
        ("[\"gate\"]", "[\"sign\"]"),
        ("[\"gate\"]", "[\"gaet\"]"),
        ("\"frees\"", "\"blocks\""),
        ("\"gates\"", "\"../gates\""),
        ("[\"Gate\"]", "[]"),
        ("needless-broadcast", "busy-wait"),
    ];
    insta::assert_snapshot!(
        faults
            .map(|(find, replace)| error_with(find, replace))
            .join("\n")
    );
}
