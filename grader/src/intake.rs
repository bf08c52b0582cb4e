//! From what an instructor downloaded to each student's answers.
//!
//! Nothing is unpacked under its own name: folders and archives alike are read as a [`Tree`].

mod answers;
mod archive;
mod candidates;
mod canvas;
mod classroom;
mod found;
mod git;
mod gradescope;
mod identify;
mod layout;
mod limits;
mod moodle;
mod names;
mod ration;
mod tree;

use crate::course::Course;
use crate::parallel;
use anyhow::{Result, bail};
use jiff::Timestamp;
use report::{Assignment, Evidence, Sources};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use tree::Tree;

/// A student, as a file name or a platform knows them.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Person {
    pub id: String,
    pub name: Option<String>,
    /// Other ids by which a roster may know them.
    pub aliases: BTreeSet<String>,
    pub canvas_id: Option<String>,
    /// Moodle gives a student another participant id in each assignment.
    pub moodle_ids: BTreeSet<String>,
}

impl Person {
    pub fn with_id(id: &str) -> Self {
        Self {
            id: id.to_owned(),
            ..Self::default()
        }
    }

    /// Takes in what another upload says of the same student.
    pub fn absorb(&mut self, other: &Person) {
        self.name = other.name.clone().or(self.name.take());
        self.canvas_id = other.canvas_id.clone().or(self.canvas_id.take());
        self.aliases.extend(other.aliases.iter().cloned());
        self.moodle_ids.extend(other.moodle_ids.iter().cloned());
    }
}

/// When work was handed in, and who says so.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Submitted {
    #[default]
    Unknown,
    /// Canvas says that work is late, but not how late.
    MarkedLate,
    /// A commit's date, which its author can set.
    Git(Timestamp),
    Platform(Timestamp),
    /// From the instructor's `--times`.
    Given(Timestamp),
}

impl Submitted {
    /// The time, if the student could not have chosen it.
    pub fn trusted(self) -> Option<Timestamp> {
        match self {
            Self::Platform(time) | Self::Given(time) => Some(time),
            Self::Unknown | Self::MarkedLate | Self::Git(_) => None,
        }
    }
}

/// All that one student handed in.
#[derive(Debug, Clone)]
pub struct Submission {
    pub person: Person,
    /// In the course's order.
    pub answers: Vec<Answer>,
}

/// What one student handed in for one assignment.
#[derive(Debug, Clone, Default)]
pub struct Answer {
    pub assignment: String,
    pub sources: Sources,
    /// The file that stands for `src/lib.rs`, from the top of what was handed in.
    pub path: String,
    /// Why there is nothing to build, if there is not.
    pub unusable: Option<Evidence>,
    /// The text of `ANSWERS.md`.
    pub written: String,
    /// What a person should know of how the files were chosen.
    pub notes: Vec<String>,
    pub submitted: Submitted,
    /// The ids of all who handed it in, if the platform names several.
    pub team: Vec<String>,
}

/// The submissions of a run, in order of id.
#[derive(Debug)]
pub struct Class {
    pub submissions: Vec<Submission>,
    /// Whether the paths named one person's work, and not a class, however small.
    pub is_single: bool,
}

/// What to look for.
pub struct Request<'a> {
    pub course: &'a Course,
    /// The assignments that were asked for; none means whichever a submission holds.
    pub wanted: &'a [&'a Assignment],
    /// Take each clone's last commit before this time.
    pub before: Option<Timestamp>,
    /// Whether a deadline makes it worth asking git for dates.
    pub needs_dates: bool,
    /// Whether each path is one student's work, even if it looks like a class.
    pub is_single: bool,
    pub jobs: usize,
}

/// The files that one student or team handed in at one time.
struct Upload {
    people: Vec<Person>,
    tree: Tree,
    /// The name of the folder that holds the files, which may be an assignment's.
    folder: String,
    submitted: Submitted,
}

impl Upload {
    fn new(person: Person, tree: Tree) -> Self {
        Self {
            people: vec![person],
            tree,
            folder: String::new(),
            submitted: Submitted::Unknown,
        }
    }
}

/// One person's answer to one assignment.
pub fn answer(path: &Path, course: &Course, assignment: &Assignment) -> Result<Answer> {
    let request = Request {
        course,
        wanted: &[assignment],
        before: None,
        needs_dates: false,
        is_single: false,
        jobs: 1,
    };
    let mut class = read(&[path.to_owned()], &request)?;
    match &mut class.submissions[..] {
        [only] if only.answers.len() == 1 => Ok(only.answers.remove(0)),
        _ => bail!("{} holds a class; name one student's work", path.display()),
    }
}

/// Reads every path.
pub fn read(paths: &[PathBuf], request: &Request) -> Result<Class> {
    let (uploads, is_single) = layout::uploads(paths, request)?;
    let found = parallel::map(uploads, request.jobs, |upload| {
        found::search(upload, request)
    })?;

    let mut students: BTreeMap<String, (Person, Vec<found::Found>)> = BTreeMap::new();
    for (people, mut found) in found {
        if people.len() > 1 {
            found.team = people.iter().map(|person| person.id.clone()).collect();
            found.team.sort();
        }
        for person in people {
            let entry = students.entry(person.id.clone());
            let (known, uploads) = entry.or_insert_with(|| (person.clone(), Vec::new()));
            known.absorb(&person);
            uploads.push(found.clone());
        }
    }

    let all = || students.values().flat_map(|(_, uploads)| uploads);
    let held = |assignment: &&Assignment| all().any(|found| found.holds(&assignment.name));
    let mut expected = request.wanted.to_vec();
    if expected.is_empty() {
        expected = request.course.assignments().iter().filter(held).collect();
    }
    if expected.is_empty() {
        let paths: Vec<_> = paths
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let why = all()
            .next()
            .map(found::Found::why_nothing)
            .unwrap_or_default();
        bail!(
            "cannot tell which assignment {} answers ({why}); name it with -a",
            paths.join(", ")
        );
    }
    let submissions = students.into_values().map(|(person, uploads)| Submission {
        person,
        answers: answers::choose(&uploads, &expected, request),
    });
    Ok(Class {
        submissions: submissions.collect(),
        is_single,
    })
}
