//! Picks each assignment's answer from a student's files, and never guesses without saying so.

use super::candidates::Candidate;
use super::found::Found;
use super::limits::Problem;
use super::{Answer, Request};
use report::text::plain;
use report::{Assignment, Evidence, Sources};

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
        path: String::new(),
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
        if upload
            .candidates
            .iter()
            .any(|found| found.assignment.is_none())
            && upload.problem().is_none()
        {
            answer.notes.push(upload.why_nothing());
        }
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
    answer.path.clone_from(&chosen.path);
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
