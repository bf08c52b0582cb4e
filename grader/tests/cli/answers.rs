//! Real answers to `monitors`, made from its reference.

use crate::support::{course_file, course_root};
use serde::Deserialize;
use std::fs;

#[derive(Deserialize)]
struct Mistakes {
    mistake: Vec<WrongAnswer>,
}

#[derive(Deserialize)]
struct WrongAnswer {
    base: Option<String>,
    edits: Vec<Edit>,
}

#[derive(Deserialize)]
struct Edit {
    find: String,
    replace: String,
    after: Option<String>,
}

/// Replaces the first `find` that follows `after`.
#[track_caller]
pub fn edited(text: &str, after: &str, find: &str, replace: &str) -> String {
    let start = text.find(after).unwrap_or_else(|| panic!("no `{after}`")) + after.len();
    assert!(text[start..].contains(find), "no `{find}` after `{after}`");
    text[..start].to_owned() + &text[start..].replacen(find, replace, 1)
}

pub fn solution() -> String {
    let is_marker = |line: &str| {
        ["// BEGIN SOLUTION", "// END SOLUTION", "// STUB:"]
            .iter()
            .any(|marker| line.trim().starts_with(marker))
    };
    let marked = course_file("reference/monitors/src/lib.rs");
    marked
        .lines()
        .filter(|line| !is_marker(line))
        .map(|line| line.to_owned() + "\n")
        .collect()
}

/// It loses points in `latch` alone, by `wait-not-in-loop`.
pub fn latch_with_if() -> String {
    edited(&solution(), "impl Latch", "while !", "if !")
}

/// The solution, and those of its alternatives that are one file.
pub fn right() -> Vec<String> {
    let folder = fs::read_dir(course_root().join("reference/monitors/alternatives")).unwrap();
    let mut paths: Vec<_> = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect();
    paths.sort();
    paths
        .iter()
        .map(|path| fs::read_to_string(path).unwrap())
        .chain([solution()])
        .collect()
}

/// The solution, with each of its known mistakes.
pub fn wrong() -> Vec<String> {
    let known: Mistakes = toml::from_str(&course_file("reference/monitors/mistakes.toml")).unwrap();
    let apply = |text: String, edit: &Edit| {
        edited(
            &text,
            edit.after.as_deref().unwrap_or(""),
            &edit.find,
            &edit.replace,
        )
    };
    let of_the_solution = known
        .mistake
        .iter()
        .filter(|mistake| mistake.base.is_none());
    of_the_solution
        .map(|mistake| mistake.edits.iter().fold(solution(), apply))
        .collect()
}
