//! Brings a folder up to a release, and loses nothing that somebody has written there.

use crate::record::{Record, Release, digest};
use anyhow::{Context, Result};
use runner::{RECORD, atomic_write};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// What happens to one file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileChange {
    Add,
    Replace,
    Remove,
    /// Both sides have changed it. The folder's version stays beside it, as `<name>.mine`.
    ReplaceEdited,
    /// Only the folder has changed it.
    KeepEdited,
    /// It is an answer, and the stub or the questions that it began as have changed.
    KeepAnswer,
}

/// Whether a stub that nobody has touched may be replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Instructor,
    Student,
}

pub struct Plan<'a> {
    release: &'a Release,
    folder: &'a Path,
    record: Record,
    pub steps: Vec<(String, FileChange)>,
    /// Assignments that the folder gains.
    pub added: Vec<String>,
    /// Assignments that the folder has and the release lacks. They stay as they are.
    pub unknown: Vec<String>,
}

impl<'a> Plan<'a> {
    /// `old` is the release that the folder is a copy of.
    pub fn new(release: &'a Release, folder: &'a Path, old: &Record, owner: Owner) -> Result<Self> {
        let lacking = |of: &Record, from: &Record| {
            let mut names = of.assignments.clone();
            names.retain(|name| !from.assignments.contains(name));
            names
        };
        let (added, unknown) = (lacking(&release.record, old), lacking(old, &release.record));
        let mut record = release.record.clone();
        record.assignments.extend(unknown.iter().cloned());
        record.files.clear();

        let mut steps = Vec::new();
        for (path, bytes) in release.files.iter() {
            let new = digest(bytes);
            let step = step(
                path,
                present(folder, path)?.as_ref(),
                old.files.get(path),
                &new,
                owner,
            );
            steps.extend(step.map(|step| (path.to_owned(), step)));
            record.files.insert(path.to_owned(), new);
        }
        for (path, given) in old
            .files
            .iter()
            .filter(|(path, _)| release.files.get(path).is_none())
        {
            if !unknown.is_empty() || release.record.files.contains_key(path) {
                record.files.insert(path.clone(), given.clone());
            } else if !is_answer(path) && present(folder, path)?.as_ref() == Some(given) {
                steps.push((path.clone(), FileChange::Remove));
            }
        }
        Ok(Self {
            release,
            folder,
            record,
            steps,
            added,
            unknown,
        })
    }

    pub fn paths(&self, wanted: FileChange) -> impl Iterator<Item = &str> {
        let steps = self.steps.iter().filter(move |(_, step)| *step == wanted);
        steps.map(|(path, _)| path.as_str())
    }

    /// Such as "3 added, 1 changed", or `None` if no file changes.
    pub fn counts(&self) -> Option<String> {
        let count = |step| self.paths(step).count();
        let counts = [
            (count(FileChange::Add), "added"),
            (
                count(FileChange::Replace) + count(FileChange::ReplaceEdited),
                "changed",
            ),
            (count(FileChange::Remove), "removed"),
        ];
        let some = counts.iter().filter(|(count, _)| *count > 0);
        let words: Vec<_> = some
            .map(|(count, verb)| format!("{count} {verb}"))
            .collect();
        (!words.is_empty()).then(|| words.join(", "))
    }

    /// The record is written last, so a run that is cut short can be run again.
    pub fn apply(&self) -> Result<()> {
        for (path, step) in &self.steps {
            let file = self.folder.join(path);
            let bytes = self.release.files.get(path).unwrap_or_default();
            match step {
                FileChange::Add | FileChange::Replace => atomic_write::write(&file, bytes)?,
                FileChange::ReplaceEdited => {
                    atomic_write::write(&spare_name(&file), &fs::read(&file)?)?;
                    atomic_write::write(&file, bytes)?;
                }
                FileChange::Remove => {
                    fs::remove_file(&file).with_context(|| format!("cannot remove {path}"))?;
                    let above = file.ancestors().skip(1).take(path.matches('/').count());
                    // Only an empty folder can be removed.
                    above.for_each(|folder| _ = fs::remove_dir(folder));
                }
                FileChange::KeepEdited | FileChange::KeepAnswer => {}
            }
        }
        atomic_write::write(&self.folder.join(RECORD), self.record.text()?.as_bytes())
    }
}

/// The arguments are digests: of the folder's file, of what it was given, and of the release's.
fn step(
    path: &str,
    present: Option<&String>,
    given: Option<&String>,
    new: &String,
    owner: Owner,
) -> Option<FileChange> {
    let Some(present) = present else {
        return Some(FileChange::Add);
    };
    let (is_edited, is_newer) = (Some(present) != given, Some(new) != given);
    Some(match (is_edited, is_newer) {
        _ if present == new => return None,
        (true, false) => FileChange::KeepEdited,
        _ if is_answer(path) && (is_edited || owner == Owner::Student) => FileChange::KeepAnswer,
        // Cargo rewrites it by itself.
        (true, true) if path != "Cargo.lock" => FileChange::ReplaceEdited,
        _ => FileChange::Replace,
    })
}

/// Whether a student writes there. Some file systems ignore case.
pub fn is_answer(path: &str) -> bool {
    let path = path.to_ascii_lowercase();
    matches!(
        path.split('/').collect::<Vec<_>>()[..],
        ["assignments", _, "src", ..] | ["assignments", _, "answers.md"]
    )
}

fn present(folder: &Path, path: &str) -> Result<Option<String>> {
    let file = folder.join(path);
    match fs::read(&file) {
        Ok(bytes) => Ok(Some(digest(&bytes))),
        // A link to nothing is still somebody's.
        Err(_) if file.is_symlink() && is_answer(path) => Ok(Some(String::new())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).with_context(|| format!("cannot read {}", file.display())),
    }
}

/// `<name>.mine`, or `<name>.mine.mine` if that is taken.
fn spare_name(file: &Path) -> PathBuf {
    let mut spare = file.with_added_extension("mine");
    while spare.symlink_metadata().is_ok() {
        spare.add_extension("mine");
    }
    spare
}
