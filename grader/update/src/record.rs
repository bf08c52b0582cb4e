//! `release.toml`: what a release holds. With it, a copy needs no git history to be updated.

use anyhow::{Context, Result, ensure};
use runner::{Files, RECORD};
use scoring::text::plain;
use scoring::{Assignment, FORMAT};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

const HEADING: &str = "# Written by `grader release`, and read by `grader update`. Do not edit.\n";

/// The files of a release, and what they are a release of.
pub struct Release {
    pub files: Files,
    pub record: Record,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    format: u32,
    /// The toolchain that grades, as rustup names it.
    pub rust: String,
    pub workflow: Workflow,
    pub assignments: Vec<String>,
    /// The [`digest`] of each file as it was handed out.
    pub files: BTreeMap<String, String>,
}

/// What grades each push to a student's repository.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Workflow {
    /// Plain GitHub Actions
    #[default]
    Github,
    /// The same, with GitHub Classroom's reporter
    Classroom,
    /// No workflow, as for Classroom 50, which brings its own
    None,
}

impl Record {
    /// `compiler` is what `rustc --version` prints.
    pub fn new(assignments: &[&Assignment], compiler: &str) -> Self {
        let version = compiler.split(' ').nth(1).unwrap_or("stable");
        let channel = ["nightly", "beta"]
            .into_iter()
            .find(|it| version.contains(it));
        Self {
            format: FORMAT,
            rust: channel.unwrap_or(version).to_owned(),
            assignments: assignments.iter().map(|it| it.name.clone()).collect(),
            ..Self::default()
        }
    }

    /// `None` for a folder that is no release.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(RECORD);
        let cannot_read = || format!("cannot read {}", path.display());
        match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            text => {
                let record = Self::parse(&text.with_context(cannot_read)?);
                record.map(Some).with_context(cannot_read)
            }
        }
    }

    fn parse(text: &str) -> Result<Self> {
        let record: Self = scoring::config::from_toml(text)?;
        ensure!(
            record.format == FORMAT,
            "this grader reads format {FORMAT}, not {}",
            record.format
        );
        for path in record.files.keys() {
            ensure!(
                stays_inside(path),
                "`{}` is not a plain path inside the repository",
                plain(path)
            );
        }
        Ok(record)
    }

    pub fn text(&self) -> Result<String> {
        Ok(HEADING.to_owned() + &toml::to_string(self)?)
    }
}

/// A checkout with Windows line ends has the same files.
pub fn digest(bytes: &[u8]) -> String {
    let hash = match str::from_utf8(bytes) {
        Ok(text) => Sha256::digest(text.replace("\r\n", "\n")),
        Err(_) => Sha256::digest(bytes),
    };
    format!("{hash:x}")[..16].to_owned()
}

/// Whether the path has one meaning on every system, and that is outside `.git`.
fn stays_inside(path: &str) -> bool {
    path.split('/').all(|name| {
        !name.is_empty()
            && !name.ends_with(['.', ' '])
            && !name.eq_ignore_ascii_case(".git")
            && !name.contains(|c: char| c.is_control() || "\\:~".contains(c))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_cannot_leave_the_repository_or_enter_git() {
        for path in [
            "../x",
            "/x",
            "a/../b",
            "a//b",
            "a\\b",
            "C:x",
            ".GIT/hooks/x",
            "src./x",
            "",
        ] {
            assert!(!stays_inside(path), "{path}");
        }
        assert!(stays_inside(".github/workflows/grade.yml"));
    }

    #[test]
    fn the_toolchain_is_named_as_rustup_names_it() {
        let named = |compiler| Record::new(&[], compiler).rust;
        assert_eq!(named("rustc 1.95.0 (59807616e 2026-04-14)"), "1.95.0");
        assert_eq!(
            named("rustc 1.97.0-nightly (0123abc 2026-05-01)"),
            "nightly"
        );
    }
}
