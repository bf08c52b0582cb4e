//! Picks each assignment's answer from a student's files, and never guesses without saying so.

use crate::candidates::Candidate;
use crate::files::limits::Problem;
use crate::found::Found;
use crate::origin::Origin;
use crate::request::Request;
use scoring::text::plain;
use scoring::{Assignment, Evidence, Sources};
use serde::{Deserialize, Serialize};

/// What is wrong with a hand-in, as far as its files show.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Defect {
    /// It holds nothing for this assignment, and nothing that could have been meant for it.
    Empty,
    /// It holds files, but no code could be taken from them.
    Unreadable,
    /// It seems to be for another assignment, for this reason. Code that earns points here is not.
    Misfiled(String),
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
    pub defect: Option<Defect>,
    /// The text of `ANSWERS.md`.
    pub written: String,
    /// What a person should know of how the files were chosen.
    pub notes: Vec<String>,
    pub origin: Origin,
}

/// One student's answers. `expected` are the assignments that were asked for, or that the class holds.
pub fn choose(hand_ins: &[Found], expected: &[&Assignment], request: &Request) -> Vec<Answer> {
    let holds =
        |assignment: &Assignment| hand_ins.iter().any(|found| found.holds(&assignment.name));
    let only_held =
        request.wanted.is_empty() && expected.iter().any(|assignment| holds(assignment));
    let answer = |assignment: &&Assignment| {
        let all = hand_ins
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
            hand_ins,
            expected,
            request.stubs.get(&assignment.name),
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
    hand_ins: &[Found],
    expected: &[&Assignment],
    stub: Option<&Sources>,
) -> Answer {
    // Of several hand-ins whose times are known, the last is the one that was meant.
    let times: Option<Vec<_>> = options
        .iter()
        .map(|(found, _)| found.origin.submitted.trusted())
        .collect();
    if let Some(last) = times.and_then(|times| times.into_iter().max()) {
        options.retain(|(found, _)| found.origin.submitted.trusted() == Some(last));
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
    let is_work =
        |(_, one): &(_, &Candidate)| !matches!(&one.sources, Ok(sources) if Some(sources) == stub);
    if distinct.iter().any(is_work) {
        distinct.retain(is_work);
    }

    let hand_in = distinct.first().map_or(&hand_ins[0], |(found, _)| found);
    let mut answer = Answer {
        assignment: assignment.name.clone(),
        defect: Some(Defect::Unreadable),
        notes: hand_in.notes.clone(),
        origin: hand_in.origin.clone(),
        ..Answer::default()
    };
    // What could not be read may have been the answer, or a part of it.
    if let Some(failure) = hand_in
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
            hand_in.why_nothing()
        );
        if hand_in
            .candidates
            .iter()
            .any(|found| found.assignment.is_none())
            && hand_in.problem().is_none()
        {
            answer.notes.push(hand_in.why_nothing());
        }
        answer.defect = Some(defect_without_answer(hand_in, expected));
        answer.written = hand_in.only_written().unwrap_or_default().to_owned();
        answer.unusable = Some(
            hand_in
                .problem()
                .map_or(Evidence::Missing { message }, Problem::evidence),
        );
        return answer;
    };
    let encloses = |(found, other): &(&Found, &Candidate)| {
        std::ptr::eq(*found, hand_in) && other.path.starts_with(&chosen.home)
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
    let path = plain(&chosen.path);
    answer.defect = match &chosen.assignment {
        _ if chosen.sources.is_err() => Some(Defect::Unreadable),
        None => Some(Defect::Misfiled(format!(
            "the items of {path} fit no one assignment"
        ))),
        Some(other) if *other != assignment.name => {
            let why = format!("{path} looks like an answer to {other}");
            answer.notes.push(why.clone());
            Some(Defect::Misfiled(why))
        }
        Some(_) => None,
    };
    answer
        .notes
        .extend(hand_in.problems.iter().map(Problem::to_string));
    answer.path.clone_from(&chosen.path);
    match &chosen.sources {
        Ok(sources) => answer.sources = sources.clone(),
        Err(problem) => answer.unusable = Some(problem.evidence()),
    }
    match hand_in.written_for(chosen) {
        Some(Ok(text)) => answer.written = text.clone(),
        Some(Err(problem)) => answer.notes.push(problem.to_string()),
        None => {}
    }
    answer
}

fn defect_without_answer(found: &Found, expected: &[&Assignment]) -> Defect {
    let has_doubt =
        found.problem().is_some() || found.candidates.iter().any(|it| it.assignment.is_none());
    let other = found
        .candidates
        .iter()
        .find_map(|it| Some((&it.path, it.assignment.as_ref()?)));
    match other {
        _ if has_doubt => Defect::Unreadable,
        // A workspace that is graded for several assignments need not have each.
        Some(_) if expected.iter().any(|it| found.holds(&it.name)) => Defect::Empty,
        Some((path, other)) => {
            Defect::Misfiled(format!("{} looks like an answer to {other}", plain(path)))
        }
        None if found.has_files => Defect::Unreadable,
        None => Defect::Empty,
    }
}
