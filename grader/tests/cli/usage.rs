//! The command line itself.

use crate::support::{Run, grader};

#[test]
fn version_is_the_package_version() {
    let ran = grader().arg("--version").exits_with(0);
    assert_eq!(
        ran.stdout.trim(),
        concat!("grader ", env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn an_unknown_command_is_status_2_with_a_suggestion() {
    let ran = grader().arg("completion").exits_with(2);
    assert!(ran.stderr.contains("completions"), "{}", ran.stderr);
}

#[test]
fn completions_name_the_commands() {
    let ran = grader().args(["completions", "bash"]).exits_with(0);
    assert!(ran.stdout.contains("completions"));
}
