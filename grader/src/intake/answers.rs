//! Picks each assignment's answer from a student's files, and never guesses without saying so.

use super::candidates::{self, Candidate};
use super::limits::{self, Problem};
use super::tree::{CLONE, File, Tree};
use super::{Answer, Person, Request, Submitted, Upload, archive, git, names};
use anyhow::Result;
use report::text::plain;
use report::{Assignment, Evidence, Sources};

/// What one upload holds.
#[derive(Debug, Clone, Default)]
pub struct Found {
    candidates: Vec<Candidate>,
    /// Each `ANSWERS.md`, by path.
    written: Vec<(String, Result<String, Problem>)>,
    problems: Vec<Problem>,
    notes: Vec<String>,
    /// What there is, for when it is not an answer.
    contents: String,
    submitted: Submitted,
    pub team: Vec<String>,
}

impl Found {
    pub fn holds(&self, assignment: &str) -> bool {
        self.candidates
            .iter()
            .any(|found| found.assignment.as_deref() == Some(assignment))
    }

    fn problem(&self) -> Option<&Problem> {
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

    /// The `ANSWERS.md` nearest to the code.
    fn written_for(&self, candidate: &Candidate) -> Option<&Result<String, Problem>> {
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

pub fn search(upload: Upload, request: &Request) -> Result<(Vec<Person>, Found)> {
    let Upload {
        people,
        mut tree,
        folder,
        submitted,
    } = upload;
    let mut found = Found {
        submitted,
        ..Found::default()
    };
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
    found.candidates = candidates::find(&tree, &folder, request.course);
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
    if found.contents.is_empty() {
        found.contents = describe(&tree, &found.candidates);
    }
    Ok((people, found))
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
fn consult_git(tree: &mut Tree, found: &mut Found, request: &Request) -> Result<()> {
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
    if request.before.is_none() && !(request.needs_dates && found.submitted == Submitted::Unknown) {
        return Ok(());
    }
    let folder = names::split(path).0.to_owned();
    let repository = git::Repository::open(git_dir)?;
    let commit = repository.last_commit(request.before)?;
    if found.submitted.trusted().is_none() || request.before.is_some() {
        found.submitted = commit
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

/// One student's answers. `expected` are the assignments that were asked for, or that the class holds.
pub fn choose(uploads: &[Found], expected: &[&Assignment], request: &Request) -> Vec<Answer> {
    let holds = |assignment: &Assignment| uploads.iter().any(|found| found.holds(&assignment.name));
    let only_held =
        request.wanted.is_empty() && expected.iter().any(|assignment| holds(assignment));
    let answer = |assignment: &&Assignment| {
        let all = uploads
            .iter()
            .flat_map(|found| found.candidates.iter().map(move |one| (found, one)));
        let mut options: Vec<_> = all
            .clone()
            .filter(|(_, one)| one.assignment.as_ref() == Some(&assignment.name))
            .collect();
        if options.is_empty() && expected.len() == 1 {
            options = all.filter(|(_, one)| !one.is_placed).collect();
        }
        pick(
            assignment,
            options,
            uploads,
            request.course.stub(&assignment.name),
        )
    };
    expected
        .iter()
        .filter(|assignment| !only_held || holds(assignment))
        .map(answer)
        .collect()
}

fn pick(
    assignment: &Assignment,
    mut options: Vec<(&Found, &Candidate)>,
    uploads: &[Found],
    stub: Option<Sources>,
) -> Answer {
    // Of several uploads whose times are known, the last is the one that was meant.
    let times: Option<Vec<_>> = options
        .iter()
        .map(|(found, _)| found.submitted.trusted())
        .collect();
    if let Some(last) = times.and_then(|times| times.into_iter().max()) {
        options.retain(|(found, _)| found.submitted.trusted() == Some(last));
    }
    options.sort_by_key(|(_, one)| (!one.is_in_place(), one.path.len()));
    let mut distinct: Vec<(&Found, &Candidate)> = Vec::new();
    for (found, one) in options {
        let is_copy = |(_, other): &(_, &Candidate)| matches!((&one.sources, &other.sources), (Ok(a), Ok(b)) if a == b);
        if !distinct.iter().any(is_copy) {
            distinct.push((found, one));
        }
    }
    let paths: Vec<_> = distinct
        .iter()
        .take(6)
        .map(|(_, one)| plain(&one.path))
        .collect();
    let rivals = format!(
        "more than one file could be the answer: {}",
        paths.join(" and ")
    );
    let is_work = |(_, one): &(_, &Candidate)| !matches!(&one.sources, Ok(sources) if Some(sources) == stub.as_ref());
    if distinct.iter().any(is_work) {
        distinct.retain(is_work);
    }

    let upload = distinct.first().map_or(&uploads[0], |(found, _)| found);
    let mut answer = Answer {
        assignment: assignment.name.clone(),
        sources: Sources::new(),
        unusable: None,
        written: String::new(),
        notes: upload.notes.clone(),
        submitted: upload.submitted,
        team: upload.team.clone(),
    };
    // What could not be read may have been the answer, or a part of it.
    if let Some(failure) = upload
        .problems
        .iter()
        .find(|problem| matches!(problem, Problem::Failed(_)))
    {
        answer.unusable = Some(failure.evidence());
        return answer;
    }
    let Some((_, chosen)) = distinct.first() else {
        let message = format!(
            "found no answer to {}: {}",
            assignment.name,
            upload.why_nothing()
        );
        answer.unusable = Some(
            upload
                .problem()
                .map_or(Evidence::Missing { message }, Problem::evidence),
        );
        return answer;
    };
    let encloses = |(found, other): &(&Found, &Candidate)| {
        std::ptr::eq(*found, upload) && other.path.starts_with(&chosen.home)
    };
    if distinct.len() > 1 && !(chosen.is_in_place() && distinct.iter().all(encloses)) {
        answer.notes.push(format!("{rivals}; none was graded"));
        answer.unusable = Some(Evidence::Missing { message: rivals });
        return answer;
    }
    if paths.len() > 1 {
        answer
            .notes
            .push(format!("{rivals}; {} was graded", plain(&chosen.path)));
    }
    if let Some(other) = chosen
        .assignment
        .as_ref()
        .filter(|other| **other != assignment.name)
    {
        answer.notes.push(format!(
            "{} looks like an answer to {other}",
            plain(&chosen.path)
        ));
    }
    answer
        .notes
        .extend(upload.problems.iter().map(Problem::to_string));
    match &chosen.sources {
        Ok(sources) => answer.sources = sources.clone(),
        Err(problem) => answer.unusable = Some(problem.evidence()),
    }
    match upload.written_for(chosen) {
        Some(Ok(text)) => answer.written = text.clone(),
        Some(Err(problem)) => answer.notes.push(problem.to_string()),
        None => {}
    }
    answer
}
