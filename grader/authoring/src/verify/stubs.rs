//! The two copies of a stub, both of which must be what the solution generates.

use crate::reference::Reference;
use anyhow::{Context, Result};
use runner::{Course, LIB};
use std::fs;
use std::path::{Path, PathBuf};

/// Each copy that differs, by its name in the course and its path.
fn stale(course: &Course, reference: &Reference) -> Vec<(String, PathBuf)> {
    let root = course.root().unwrap_or(Path::new(""));
    let names =
        ["stub.txt", LIB].map(|it| format!("assignments/{}/{it}", reference.assignment.name));
    let copies = names
        .into_iter()
        .map(|name| (name.clone(), root.join(name)));
    let is_current = |path: &Path| {
        fs::read_to_string(path).is_ok_and(|text| text.replace("\r\n", "\n") == reference.stub)
    };
    copies.filter(|(_, path)| !is_current(path)).collect()
}

pub fn problems(course: &Course, reference: &Reference) -> Vec<String> {
    let stale = stale(course, reference).into_iter();
    let advice = "is not what the solution generates; `--write-stubs` writes it";
    let mut problems: Vec<_> = stale.map(|(name, _)| format!("{name} {advice}")).collect();
    if reference.right[0].sources.len() > 1 {
        problems.push(format!(
            "a stub is one file, so the solution must be {LIB} alone"
        ));
    }
    problems
}

/// Returns the names of the files that it wrote.
pub fn write(course: &Course, reference: &Reference) -> Result<Vec<String>> {
    let mut written = Vec::new();
    for (name, path) in stale(course, reference) {
        fs::create_dir_all(path.parent().unwrap_or(&path))
            .and_then(|()| fs::write(&path, &reference.stub))
            .with_context(|| format!("cannot write {}", path.display()))?;
        written.push(name);
    }
    Ok(written)
}
