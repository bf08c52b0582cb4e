//! Which of a course's files are needed for grading. The grader's build script shares this module.
//!
//! An entry is a file or a folder, named from the course's root with `/`. It need not exist.

use std::path::Path;
use std::{fs, io};

/// The file that marks a folder as a release.
pub const RECORD: &str = "release.toml";

/// In an assignment's folder.
pub const LOOM_TESTS: &str = "tests/loom.rs";

/// The crates that tests are built on, as folders of `grader/`. Each shim is one too.
const LIBRARY_CRATES: [&str; 7] = [
    "features", "harness", "model", "scoring", "runner", "lint", "loom",
];

/// The rubric, and all of each assignment but `src/`, which may hold somebody's answer.
pub fn course_entries(root: &Path) -> io::Result<Vec<String>> {
    let mut entries = vec!["course.toml".to_owned()];
    for name in names_in(&root.join("assignments"))? {
        for entry in ["assignment.toml", "stub.txt", "tests"] {
            entries.push(format!("assignments/{name}/{entry}"));
        }
    }
    Ok(entries)
}

/// The hidden tests, which only an instructor's course has. No solution is among them.
pub fn hidden_entries(root: &Path) -> io::Result<Vec<String>> {
    let names = names_in(&root.join("assignments"))?;
    let entries = |name| ["hidden.rs", "hidden"].map(|entry| format!("reference/{name}/{entry}"));
    Ok(names.iter().flat_map(entries).collect())
}

/// What the test libraries are built from: the crates without their tests, and the workspace's pins.
pub fn library_entries(root: &Path) -> io::Result<Vec<String>> {
    let shims = names_in(&root.join("grader/shims"))?;
    let crates = LIBRARY_CRATES.map(String::from).into_iter();
    let mut entries = vec!["Cargo.toml".to_owned(), "Cargo.lock".to_owned()];
    for folder in crates.chain(shims.iter().map(|shim| format!("shims/{shim}"))) {
        for name in names_in(&root.join("grader").join(&folder))? {
            if !["tests", "benches", "examples", "target"].contains(&name.as_str()) {
                entries.push(format!("grader/{folder}/{name}"));
            }
        }
    }
    Ok(entries)
}

/// The files of an entry, in order, without editors' hidden files and test snapshots.
pub fn files_in(root: &Path, entry: &str) -> io::Result<Vec<String>> {
    let path = root.join(entry);
    if path.is_file() {
        return Ok(vec![entry.to_owned()]);
    }
    let mut files = Vec::new();
    for name in names_in(&path)?.iter().filter(|name| *name != "snapshots") {
        files.extend(files_in(root, &format!("{entry}/{name}"))?);
    }
    Ok(files)
}

/// The visible names in a folder, in order. What is not a folder has none.
pub fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if !name.starts_with(['.', '#']) && !name.ends_with('~') {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}
