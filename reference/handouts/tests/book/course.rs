//! The course and its pages, as they are on disk.

use scoring::{Assignment, Rubric};
use std::fs;
use std::path::{Path, PathBuf};

pub struct Course {
    pub assignments: Vec<Assignment>,
    pub rubric: Rubric,
}

pub struct Page {
    /// The file's name, without `.md`.
    pub name: String,
    pub path: PathBuf,
    pub text: String,
}

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn read(path: &Path) -> Option<String> {
    Some(fs::read_to_string(path).ok()?.replace("\r\n", "\n"))
}

pub fn paths_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(root().join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

impl Course {
    pub fn read() -> Self {
        let assignments: Vec<_> = paths_in("assignments")
            .iter()
            .filter_map(|folder| read(&folder.join("assignment.toml")))
            .map(|text| Assignment::parse(&text).unwrap())
            .collect();
        let rubric = read(&root().join("course.toml")).unwrap();
        let rubric = Rubric::parse(&rubric, &assignments).unwrap();
        Self {
            assignments,
            rubric,
        }
    }
}

pub fn pages() -> Vec<Page> {
    let page = |path: PathBuf| {
        Some(Page {
            name: path.file_name()?.to_str()?.strip_suffix(".md")?.to_owned(),
            text: read(&path)?,
            path,
        })
    };
    paths_in("handouts/src")
        .into_iter()
        .filter_map(page)
        .collect()
}
