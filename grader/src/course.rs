//! Finds the course: in a folder, or in the binary itself.

use anyhow::{Context, Result};
use runner::{Course, Files};
use std::env;
use std::path::{Path, PathBuf};

const EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// The course that was named, else the one around the working directory, else the embedded one.
///
/// A course inside one of `submissions` is passed over: its tests are a student's.
pub fn find(named: Option<&Path>, submissions: &[PathBuf]) -> Result<Course> {
    if let Some(root) = named {
        return open(root);
    }
    let here = env::current_dir()
        .and_then(|here| here.canonicalize())
        .context("cannot read the working directory")?;
    let submissions: Vec<_> = submissions
        .iter()
        .flat_map(|path| path.canonicalize())
        .collect();
    let around = here.ancestors().find(|folder| {
        folder.join("course.toml").is_file()
            && folder.join("assignments").is_dir()
            && !submissions.iter().any(|path| folder.starts_with(path))
    });
    around.map_or_else(|| Course::embedded(built_in()), open)
}

fn open(root: &Path) -> Result<Course> {
    Course::open(root, built_in())
}

fn built_in() -> Files {
    Files::from_iter(EMBEDDED)
}
