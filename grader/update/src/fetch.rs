//! Reads a release from a folder or a git URL.

use crate::record::{Record, Release};
use crate::sync::is_answer;
use anyhow::{Context, Result, ensure};
use runner::{Files, RECORD};
use scoring::text::plain_lines;
use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;

pub fn fetch(source: &OsStr) -> Result<Release> {
    let folder = Path::new(source);
    let is_bare_repository = folder.join("HEAD").is_file() && folder.join("objects").is_dir();
    if folder.is_dir() && !is_bare_repository {
        return read(folder);
    }
    ensure!(
        is_bare_repository || source.to_string_lossy().contains(':'),
        "it is neither a folder nor a git URL"
    );
    let clone = tempfile::tempdir().context("cannot make a temporary folder")?;
    let output = Command::new("git")
        .args([
            "-c",
            "core.autocrlf=false",
            "clone",
            "--quiet",
            "--depth=1",
            "--",
        ])
        .args([source, clone.path().as_os_str()])
        .output()
        .context("cannot run git; without it, download the release and name its folder")?;
    ensure!(
        output.status.success(),
        "{}",
        plain_lines(String::from_utf8_lossy(&output.stderr).trim_end())
    );
    read(clone.path())
}

fn read(folder: &Path) -> Result<Release> {
    let record = Record::read(folder)?;
    let record = record
        .with_context(|| format!("it has no {RECORD}, so `grader release` did not write it"))?;
    let inside = folder.canonicalize()?;
    let mut files = Files::default();
    for path in record.files.keys() {
        // Somebody may have worked in the source's `src/`.
        let original = match path.strip_suffix("/src/lib.rs").filter(|_| is_answer(path)) {
            Some(assignment) => format!("{assignment}/stub.txt"),
            None => path.clone(),
        };
        let cannot_read = || format!("cannot read its {original}");
        let real = folder.join(&original).canonicalize();
        // Many ways of copying a folder leave out what is hidden.
        if real.is_err() && path.starts_with('.') {
            continue;
        }
        let real = real.with_context(cannot_read)?;
        ensure!(
            real.starts_with(&inside),
            "its {original} is a link to a file outside it"
        );
        files.insert_bytes(path, &fs::read(real).with_context(cannot_read)?);
    }
    Ok(Release { files, record })
}
