//! An assignment's chapter in the handouts, and the blocks of it that follow from the course.

pub mod blocks;
mod promises;
pub mod rules;

use anyhow::{Context, Result};
use runner::{Course, atomic_write};
use scoring::text::plural;
use scoring::{Assignment, Rubric};
use std::path::PathBuf;
use std::{fs, io};

pub const CONTENTS: &str = "handouts/src/SUMMARY.md";
/// Starts each note that `grader new` leaves for the author.
const TO_DO: &str = "<!-- TODO";

/// The chapter's path in the course.
pub fn path(assignment: &str) -> String {
    format!("handouts/src/{assignment}.md")
}

/// What a chapter's blocks are made from.
pub struct Chapter<'a> {
    pub assignment: &'a Assignment,
    pub rubric: Rubric,
    /// The text of `ANSWERS.md`.
    pub questions: String,
}

impl<'a> Chapter<'a> {
    pub fn of(course: &Course, assignment: &'a Assignment) -> Result<Self> {
        let questions = format!("assignments/{}/ANSWERS.md", assignment.name);
        Ok(Self {
            assignment,
            rubric: course.rubric()?,
            questions: read(course, &questions)?.unwrap_or_default(),
        })
    }

    /// The text of the block `request`, if it is one of this chapter's.
    pub fn block(&self, request: &str) -> Option<String> {
        let (rubric, assignment) = (&self.rubric, self.assignment);
        match request.split_once(' ').unwrap_or((request, "")) {
            ("points", "") => Some(promises::points(rubric, assignment)),
            ("questions", "") => Some(promises::questions(assignment, &self.questions)),
            ("part", name) if assignment.part(name).is_some() => {
                Some(promises::part(rubric, assignment, name))
            }
            _ => None,
        }
    }

    /// The markers of the blocks that `page` must have, and does not.
    pub fn missing_blocks(&self, page: &str) -> Vec<String> {
        let parts = self.assignment.parts.iter();
        let parts = parts.map(|part| format!("part {}", part.name));
        let requests = parts.chain(["points".into(), "questions".into()]);
        let markers = requests.map(|request| blocks::marker(&request));
        markers.filter(|marker| !page.contains(marker)).collect()
    }
}

/// Brings a chapter's blocks up to date. Returns its path, if it has changed.
pub fn refresh(course: &Course, assignment: &Assignment) -> Result<Option<String>> {
    let path = path(&assignment.name);
    let Some(page) = read(course, &path)? else {
        return Ok(None);
    };
    let chapter = Chapter::of(course, assignment)?;
    let fresh = blocks::fill(&page, |it| chapter.block(it)).with_context(|| path.clone())?;
    if fresh == page {
        return Ok(None);
    }
    atomic_write::write(&on_disk(course, &path), fresh.as_bytes())?;
    Ok(Some(path))
}

/// What the author still has to do before students can read the chapter.
pub fn unfinished(course: &Course, assignment: &Assignment) -> Result<Vec<String>> {
    let path = path(&assignment.name);
    let Some(page) = read(course, &path)? else {
        return Ok(vec![format!("there is no handout; write {path}")]);
    };
    let chapter = Chapter::of(course, assignment)?;
    let mut left = Vec::new();
    if let notes @ 1.. = page.matches(TO_DO).count() {
        left.push(format!("{path} has {}", plural(notes as u64, "TODO note")));
    }
    let missing = chapter.missing_blocks(&page).into_iter();
    left.extend(missing.map(|it| format!("{path} needs the block `{it}{}`", blocks::END)));
    for request in blocks::requests(&page) {
        if request.starts_with("part ") && chapter.block(request).is_none() {
            left.push(format!("{path} has a block for `{request}`, which is gone"));
        }
    }
    if blocks::fill(&page, |it| chapter.block(it)).with_context(|| path.clone())? != page {
        left.push(format!(
            "{path} has old points or promises; `grader verify --write-stubs` updates them"
        ));
    }
    Ok(left)
}

/// Lists a chapter in the table of contents, after the last chapter of another assignment.
pub fn list(course: &Course, assignment: &Assignment) -> Result<()> {
    let Some(contents) = read(course, CONTENTS)? else {
        return Ok(());
    };
    let links_to = |line: &str, it: &Assignment| line.contains(&format!("({}.md)", it.name));
    if links_to(&contents, assignment) {
        return Ok(());
    }
    let mut lines: Vec<_> = contents.lines().collect();
    let is_chapter = |line: &&str| course.assignments().iter().any(|it| links_to(line, it));
    let place = lines.iter().rposition(is_chapter);
    let entry = format!("- [{}]({}.md)", assignment.title, assignment.name);
    lines.insert(place.map_or(lines.len(), |last| last + 1), &entry);
    let contents = lines.join("\n") + "\n";
    atomic_write::write(&on_disk(course, CONTENTS), contents.as_bytes())
}

fn on_disk(course: &Course, path: &str) -> PathBuf {
    course.root().map_or(path.into(), |root| root.join(path))
}

fn read(course: &Course, path: &str) -> Result<Option<String>> {
    match fs::read(on_disk(course, path)) {
        Ok(bytes) => Ok(Some(import::decode::text(&bytes).replace("\r\n", "\n"))),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).with_context(|| format!("cannot read {path}")),
    }
}
