//! What one hand-in holds, once its archives are opened.

use crate::candidates::{self, Candidate};
use crate::files::hand_in::HandIn;
use crate::files::limits::{self, Problem};
use crate::files::tree::{File, Tree};
use crate::files::{archive, names};
use crate::origin::{Origin, Person};
use crate::request::Request;
use scoring::text::plain;

#[derive(Debug, Clone, Default)]
pub struct Found {
    pub candidates: Vec<Candidate>,
    /// Each `ANSWERS.md`, by path.
    written: Vec<(String, Result<String, Problem>)>,
    pub problems: Vec<Problem>,
    pub notes: Vec<String>,
    /// What there is, for when it is not an answer.
    contents: String,
    pub has_files: bool,
    pub origin: Origin,
}

impl Found {
    pub fn holds(&self, assignment: &str) -> bool {
        self.candidates
            .iter()
            .any(|found| found.assignment.as_deref() == Some(assignment))
    }

    pub fn problem(&self) -> Option<&Problem> {
        let unknown = self
            .candidates
            .iter()
            .filter(|found| found.assignment.is_none());
        self.problems
            .iter()
            .chain(unknown.filter_map(|found| found.sources.as_ref().err()))
            .next()
    }

    pub fn why_nothing(&self) -> String {
        match (
            self.problem(),
            self.candidates
                .iter()
                .find(|found| found.assignment.is_none()),
        ) {
            (Some(problem), _) => problem.to_string(),
            (None, Some(found)) => {
                format!("the items of {} fit no one assignment", plain(&found.path))
            }
            (None, None) => self.contents.clone(),
        }
    }

    /// The text of `ANSWERS.md`, if there is just one.
    pub fn only_written(&self) -> Option<&str> {
        match &self.written[..] {
            [(_, Ok(text))] => Some(text),
            _ => None,
        }
    }

    /// The `ANSWERS.md` nearest to the code.
    pub fn written_for(&self, candidate: &Candidate) -> Option<&Result<String, Problem>> {
        let beside = |(path, _): &&(String, _)| {
            let folder = names::split(path).0;
            folder == candidate.home || folder == names::split(&candidate.path).0
        };
        let only = self
            .written
            .first()
            .filter(|_| self.written.len() == 1 && self.candidates.len() == 1);
        self.written
            .iter()
            .find(beside)
            .or(only)
            .map(|(_, text)| text)
    }
}

pub fn search(hand_in: HandIn, request: &Request) -> (Vec<Person>, Found) {
    let HandIn {
        people,
        mut tree,
        folder,
        origin,
    } = hand_in;
    let mut found = Found {
        origin,
        ..Found::default()
    };
    #[cfg(feature = "downloads")]
    if let Err(cause) = consult_git(&mut tree, &mut found, request)
        && request.before.is_some()
    {
        tree = Tree::default();
        found.problems.push(Problem::unreadable(
            "the clone's history",
            format!("{cause:#}"),
        ));
    }
    // An archive that lies in a crate or a workspace is a backup or somebody's data.
    let is_handed_in = |tree: &Tree, path: &str| {
        let mut folders = path
            .match_indices('/')
            .map(|(at, _)| &path[..=at])
            .chain([""]);
        !folders.any(|folder| {
            ["src/lib.rs", "course.toml"]
                .iter()
                .any(|mark| tree.0.contains_key(&format!("{folder}{mark}")))
        })
    };
    found
        .problems
        .extend(archive::expand(&mut tree, is_handed_in));
    match candidates::find(&tree, &folder, request) {
        Ok(candidates) => found.candidates = candidates,
        Err(problem) => found.problems.push(problem),
    }
    for (path, file) in &tree.0 {
        match file {
            File::Unreadable(problem) => found.problems.push(problem.clone()),
            File::Ignored(why) if found.notes.len() < 3 && matters(path) => {
                found
                    .notes
                    .push(format!("{} is {why}, and was not read", plain(path)));
            }
            _ if names::is_written(names::split(path).1)
                && found.written.len() < limits::ARCHIVES =>
            {
                found
                    .written
                    .push((path.clone(), file.text(path, limits::WRITTEN_BYTES)));
            }
            _ => {}
        }
    }
    found.has_files = tree
        .0
        .values()
        .any(|file| !matches!(file, File::Folder | File::Clone(_)));
    if found.contents.is_empty() {
        found.contents = describe(&tree, &found.candidates);
    }
    (people, found)
}

/// Whether a file that was passed over could have been code, or a folder of it.
fn matters(path: &str) -> bool {
    let name = names::split(path).1;
    names::work_stem(name).is_some() || !name.contains('.')
}

fn describe(tree: &Tree, candidates: &[Candidate]) -> String {
    let files: Vec<_> = match candidates {
        [] => tree.files().map(|(path, _)| path).collect(),
        _ => candidates.iter().map(|found| found.path.as_str()).collect(),
    };
    let more = if files.len() > 3 { ", …" } else { "" };
    match &files[..files.len().min(3)] {
        [] => "there are no files".to_owned(),
        some => plain(&format!("there is only {}{more}", some.join(", "))),
    }
}

/// Dates a clone, and under `--before` swaps its files for those of the commit to be graded.
#[cfg(feature = "downloads")]
fn consult_git(tree: &mut Tree, found: &mut Found, request: &Request) -> anyhow::Result<()> {
    use crate::files::{git, tree::CLONE};
    use crate::origin::{Marker, Submitted};

    let clone = tree
        .0
        .iter()
        .filter(|(path, _)| path.ends_with(CLONE))
        .min_by_key(|(path, _)| path.len());
    let Some((path, File::Clone(git_dir))) = clone else {
        if request.before.is_some() {
            found.notes.push(
                "not a git clone, so --before did not apply: the files were graded as they are"
                    .into(),
            );
        }
        return Ok(());
    };
    if request.before.is_none() && !(request.needs_dates && found.origin.marker.is_none()) {
        return Ok(());
    }
    let folder = names::split(path).0.to_owned();
    let repository = git::Repository::open(git_dir)?;
    let commit = repository.last_commit(request.before)?;
    found.origin.marker = commit.as_ref().map(|commit| Marker::Commit(commit.date));
    if found.origin.submitted == Submitted::Unknown || request.before.is_some() {
        found.origin.submitted = commit
            .as_ref()
            .map_or(Submitted::Unknown, |commit| Submitted::Git(commit.date));
    }
    if let Some(before) = request.before {
        *tree = Tree::default();
        match commit.map(|commit| repository.files(&commit)).transpose()? {
            Some(Ok(files)) => tree.graft(&folder, files),
            Some(Err(problem)) => found.problems.push(problem),
            None => found.contents = format!("there is no commit before {before}"),
        }
    }
    Ok(())
}
