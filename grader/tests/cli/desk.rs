//! An instructor's folder, with a course, downloads and a gradebook in it.

use crate::support::{Ran, Run, course_root, grader, write};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

pub struct Desk {
    /// One folder down, so that `..` is ours too.
    here: PathBuf,
    _root: TempDir,
}

impl Desk {
    /// With no course of its own, so that the built-in one is used.
    pub fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        let here = root.path().join("desk");
        fs::create_dir(&here).unwrap();
        Self { here, _root: root }
    }

    /// A copy of the course, whose `course.toml` ends in `settings`.
    pub fn with_course(settings: &str) -> Self {
        let desk = Self::new();
        let root = course_root();
        let is_wanted = |entry: &walkdir::DirEntry| {
            !["target", ".git", "node_modules"]
                .iter()
                .any(|name| entry.file_name() == *name)
        };
        for entry in walkdir::WalkDir::new(&root)
            .into_iter()
            .filter_entry(is_wanted)
            .flatten()
        {
            if entry.file_type().is_file() {
                write(
                    desk.path(entry.path().strip_prefix(&root).unwrap()),
                    fs::read(entry.path()).unwrap(),
                );
            }
        }
        desk.append("course.toml", settings);
        desk
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.here.join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        write(self.path(name), contents);
    }

    pub fn append(&self, name: &str, text: &str) {
        self.write(
            name,
            fs::read_to_string(self.path(name)).unwrap_or_default() + "\n" + text,
        );
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The grader, standing here. `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = grader();
        command
            .current_dir(&self.here)
            .args(line.split_whitespace());
        command
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Ran {
        self.command(line).exits_with(0)
    }

    /// Asserts exit status 2, and returns the message.
    #[track_caller]
    pub fn fail(&self, line: &str) -> String {
        self.command(line).exits_with(2).stderr
    }

    /// The rows of a CSV file, each by its column's title.
    #[track_caller]
    pub fn table(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_reader(self.read(name).as_bytes())
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    #[track_caller]
    pub fn column(&self, name: &str, title: &str) -> Vec<String> {
        self.table(name)
            .iter()
            .map(|row| row[title].clone())
            .collect()
    }

    /// A student's first result in a gradebook.
    #[track_caller]
    pub fn result(&self, gradebook: &str, id: &str) -> Value {
        let results: Value =
            serde_json::from_str(&self.read(&format!("{gradebook}/results.json"))).unwrap();
        let found = results["submissions"]
            .as_array()
            .unwrap()
            .iter()
            .find(|submission| submission["id"] == id);
        found.unwrap_or_else(|| panic!("no {id} in {gradebook}"))["assignments"][0].clone()
    }

    /// Every file below a folder.
    pub fn files(&self, folder: &str) -> BTreeMap<PathBuf, String> {
        let root = self.path(folder);
        let files = walkdir::WalkDir::new(&root)
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_file());
        let read = |path: &Path| {
            (
                path.strip_prefix(&root).unwrap().to_owned(),
                String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned(),
            )
        };
        files.map(|entry| read(entry.path())).collect()
    }

    #[track_caller]
    pub fn assert_holds(&self, folder: &str, expected: &BTreeMap<PathBuf, String>) {
        self.assert_agree(folder, expected, |_| true);
    }

    /// Two gradebooks that different commands made have different ledgers.
    #[track_caller]
    pub fn assert_same_outputs(&self, gradebook: &str, other: &str) {
        self.assert_agree(gradebook, &self.files(other), |path| {
            !path.starts_with("records")
        });
    }

    #[track_caller]
    fn assert_agree(
        &self,
        folder: &str,
        expected: &BTreeMap<PathBuf, String>,
        matters: impl Fn(&Path) -> bool,
    ) {
        let found = self.files(folder);
        let differing: Vec<_> = found
            .keys()
            .chain(expected.keys())
            .filter(|path| matters(path) && found.get(*path) != expected.get(*path))
            .collect();
        assert!(differing.is_empty(), "{folder} differs in {differing:?}");
    }

    /// The id and the cause of each change of a grade that was not the student's first.
    #[track_caller]
    pub fn changes(&self, gradebook: &str) -> Vec<[String; 2]> {
        let rows = self.table(&format!("{gradebook}/changes.csv"));
        let later = rows.iter().filter(|row| row["before"] != "no grade");
        later
            .map(|row| [row["id"].clone(), row["cause"].clone()])
            .collect()
    }
}

#[track_caller]
pub fn assert_says(text: impl ToString, words: &str) {
    let text = text.to_string();
    assert!(text.contains(words), "no `{words}` in:\n{text}");
}
