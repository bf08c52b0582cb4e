//! The course: its assignments, rubric and tests, from a folder or from the binary itself.

use crate::{Files, Options, Runner};
use anyhow::{Context, Result, bail, ensure};
use scoring::{Assignment, Rubric, Sources};
use std::path::{Path, PathBuf};

#[derive(Debug, Clone)]
pub struct Course {
    /// `None` for the embedded course.
    root: Option<PathBuf>,
    files: Files,
    built_in: Files,
    assignments: Vec<Assignment>,
}

impl Course {
    /// `built_in` holds the sources that this program was built from: see [`Runner::new`].
    pub fn open(root: &Path, built_in: Files) -> Result<Self> {
        let cannot_open = || format!("cannot open the course {}", root.display());
        let root = std::path::absolute(root).with_context(cannot_open)?;
        root.read_dir().with_context(cannot_open)?;
        let files = Files::of_course(&root).with_context(cannot_open)?;
        Self::load(Some(root), files, built_in).with_context(cannot_open)
    }

    /// The course that the grader was built with, its hidden tests included.
    pub fn embedded(built_in: Files) -> Result<Self> {
        Self::load(None, built_in.clone(), built_in).context("cannot open the built-in course")
    }

    fn load(root: Option<PathBuf>, files: Files, built_in: Files) -> Result<Self> {
        let mut assignments = Vec::new();
        for (path, _) in files.iter() {
            let ["assignments", folder, "assignment.toml"] =
                path.split('/').collect::<Vec<_>>()[..]
            else {
                continue;
            };
            let text = files.text(path)?.unwrap_or_default();
            let assignment = Assignment::parse(text).with_context(|| path.to_owned())?;
            ensure!(
                assignment.name == folder,
                "{path}: the name is `{}`, but the folder is `{folder}`",
                assignment.name
            );
            assignments.push(assignment);
        }
        ensure!(
            !assignments.is_empty(),
            "it has no assignments/<name>/assignment.toml"
        );
        assignments.sort_by(|a, b| (a.order, &a.name).cmp(&(b.order, &b.name)));
        Ok(Self {
            root,
            files,
            built_in,
            assignments,
        })
    }

    /// The course's folder; `None` for the embedded course.
    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// Its rubric, tests, stubs and test libraries.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// Every assignment in the course's order, as written, whatever the rubric changes or drops.
    pub fn assignments(&self) -> &[Assignment] {
        &self.assignments
    }

    /// The assignment of that name, or an error that lists the names.
    pub fn assignment(&self, name: &str) -> Result<&Assignment> {
        if let Some(found) = self.assignments.iter().find(|known| known.name == name) {
            return Ok(found);
        }
        let names: Vec<_> = self
            .assignments
            .iter()
            .map(|known| known.name.as_str())
            .collect();
        bail!(
            "the course has no assignment `{name}`; it has {}",
            names.join(", ")
        )
    }

    /// The assignments of those names in the course's order, or all of them for no names.
    pub fn select(&self, names: &[String]) -> Result<Vec<&Assignment>> {
        for name in names {
            self.assignment(name)?;
        }
        let wanted = |known: &&Assignment| names.is_empty() || names.contains(&known.name);
        Ok(self.assignments.iter().filter(wanted).collect())
    }

    /// The text of `course.toml`, which is empty where there is none.
    pub fn rubric_text(&self) -> Result<&str> {
        Ok(self.files.text("course.toml")?.unwrap_or_default())
    }

    /// `course.toml`, checked against the assignments.
    pub fn rubric(&self) -> Result<Rubric> {
        let path = self.root().unwrap_or(Path::new("")).join("course.toml");
        Rubric::parse(self.rubric_text()?, &self.assignments)
            .with_context(|| path.display().to_string())
    }

    /// The stub as it was handed out.
    pub fn stub(&self, name: &str) -> Option<Sources> {
        self.files.stub(name)
    }

    /// A runner of this course's tests.
    pub fn runner(&self, options: Options) -> Result<Runner> {
        Runner::new(&self.files, &self.built_in, self.root(), options)
    }

    /// The crate in which whoever runs the grader writes their own answer.
    pub fn own_answer(&self, name: &str) -> PathBuf {
        let in_workspace = self
            .root()
            .unwrap_or(Path::new("."))
            .join("assignments")
            .join(name);
        if self.root.is_some() || in_workspace.is_dir() {
            in_workspace
        } else {
            PathBuf::from(".")
        }
    }

    /// The folder `reference/<name>`, which only an instructor's course has.
    pub fn reference(&self, name: &str) -> Option<PathBuf> {
        let folder = self.root()?.join("reference").join(name);
        folder.is_dir().then_some(folder)
    }
}
