//! `reference/<name>`: an assignment's solution, its right alternatives and its known mistakes.

pub(crate) mod edit;
pub mod markers;
pub mod mistakes;

pub use mistakes::SOLUTION;

use anyhow::{Context, Result};
use mistakes::Mistakes;
use mutation::Program;
use runner::{Course, LIB, atomic_write, read_crate};
use scoring::{Assignment, Sources, config};
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};
use std::{fs, io};

#[derive(Debug)]
pub struct Reference<'a> {
    pub assignment: &'a Assignment,
    folder: PathBuf,
    /// The solution without its markers, then the alternatives.
    pub right: Vec<Program>,
    /// What the solution's markers make of it.
    pub stub: String,
}

impl<'a> Reference<'a> {
    pub fn read(course: &Course, assignment: &'a Assignment) -> Result<Self> {
        let name = &assignment.name;
        let folder = course.reference(name).with_context(|| {
            format!("the course has no reference/{name}; only an instructor's copy does")
        })?;
        let mut solution = read_crate(&folder.join("src"))?;
        let in_solution = || format!("reference/{name}/{LIB}");
        let marked = markers::split(&solution[LIB]).with_context(in_solution)?;
        solution.insert(LIB.to_owned(), marked.solution);

        let mut right = vec![Program {
            name: SOLUTION.to_owned(),
            sources: solution,
        }];
        right.extend(read_alternatives(&folder.join("alternatives"))?);
        Ok(Self {
            assignment,
            folder,
            right,
            stub: marked.stub,
        })
    }

    /// One of the folder's TOML files. One that is absent is empty.
    pub fn read_toml<T: DeserializeOwned>(&self, file: &str) -> Result<T> {
        scoring::config::from_toml(&self.read_text(file)?.replace("\r\n", "\n"))
            .with_context(|| format!("reference/{}/{file}", self.assignment.name))
    }

    /// Adds lines to the end of one of the folder's files, with the line ends that it has.
    pub fn append(&self, file: &str, lines: &str) -> Result<()> {
        let mut text = self.read_text(file)?;
        let end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        text += &lines.replace('\n', end);
        atomic_write::write(&self.folder.join(file), text.as_bytes())
    }

    fn read_text(&self, file: &str) -> Result<String> {
        let path = self.folder.join(file);
        match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(String::new()),
            read => read.with_context(|| format!("cannot read {}", path.display())),
        }
    }
}

fn read_alternatives(folder: &Path) -> Result<Vec<Program>> {
    let mut programs = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry?.path();
        let name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let sources = if name.starts_with('.') {
            continue;
        } else if path.is_dir() {
            read_crate(&path)?
        } else if path.extension().is_some_and(|it| it == "rs") {
            let text = fs::read_to_string(&path);
            let text = text.with_context(|| format!("cannot read {}", path.display()))?;
            Sources::from([(LIB.to_owned(), text.replace("\r\n", "\n"))])
        } else {
            continue;
        };
        programs.push(Program { name, sources });
    }
    programs.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(programs)
}

/// The solution, an alternative or a mistake, by its name.
pub fn program(course: &Course, assignment: &Assignment, name: &str) -> Result<Sources> {
    let reference = Reference::read(course, assignment)?;
    let Mistakes { all } = reference.read_toml("mistakes.toml")?;
    if let Some(program) = reference.right.iter().find(|program| program.name == name) {
        return Ok(program.sources.clone());
    }
    let right = reference.right.iter().map(|program| program.name.as_str());
    let names = right.chain(all.iter().map(|mistake| mistake.name.as_str()));
    let mistake = all.iter().find(|mistake| mistake.name == name);
    let mistake = mistake.with_context(|| config::unknown("program", name, names))?;
    Ok(mistake.make(&reference.right)?.sources)
}
