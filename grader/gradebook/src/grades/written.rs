//! The marks for the written answers that go with a submission.

use super::attempt::{Case, adjustment};
use super::filed::Filed;
use super::standing::Marked;
use crate::course::questions::{self, QUIZ, Response};
use crate::submission::Work;
use anyhow::Result;
use import::Defect;
use scoring::{Adjustment, AdjustmentKind, AssignmentResult};

/// Adds the marks to the result.
pub fn mark(
    case: &Case,
    filed: &Filed,
    work: &Work,
    result: &mut AssignmentResult,
) -> Result<Vec<Marked>> {
    let (state, name) = (case.state, &case.assignment.name);
    if state.policy.questions(name).next().is_none() {
        return Ok(Vec::new());
    }
    let handed_out = state
        .syllabus
        .questions
        .get(name)
        .map_or("", String::as_str);
    let text = answers_of(case, filed, work, handed_out)?;
    let mut all = Vec::new();
    for (question, most) in state.policy.questions(name) {
        let response = Response::find(question, most, handed_out, &text);
        let version = response.version();
        let mut marks = state.marks(
            questions::sharers(question, &case.student.id, &filed.team),
            name,
            question,
        );
        let was_marked = !marks.is_empty();
        marks.retain(|mark| {
            mark.version
                .as_ref()
                .is_none_or(|marked| *marked == version)
        });
        if marks.is_empty() && was_marked {
            result.review.push(format!(
                "the answer to question {question} has changed since it was marked"
            ));
        }
        let marked = Marked {
            response,
            points: marks.last().and_then(|mark| mark.points),
            comment: marks
                .last()
                .map(|mark| mark.comment.clone())
                .unwrap_or_default(),
            revisions: marks.len(),
        };
        let points = marked.points.map(|points| points.min(most.into()));
        let title = match question {
            QUIZ => "Quiz".to_owned(),
            number => format!("Question {number}"),
        };
        let text = match points {
            Some(points) => format!("{title}: {points} of {most}"),
            None => format!("{title}: not marked yet, worth {most}"),
        };
        result.score = result.score.map(|score| score + points.unwrap_or(0.0));
        result.adjustments.push(Adjustment {
            reason: Some(marked.comment.clone()).filter(|comment| !comment.is_empty()),
            ..adjustment(AdjustmentKind::Written, points, text, None)
        });
        all.push(marked);
    }
    Ok(all)
}

/// Code that comes with no answers keeps the last ones before it, or else takes answers that came alone.
fn answers_of(case: &Case, filed: &Filed, work: &Work, handed_out: &str) -> Result<String> {
    let has_answers = |text: &str| !text.trim().is_empty() && text.trim() != handed_out.trim();
    // Format 1 did not do this, and a migration changes no grade.
    if has_answers(&work.written) || filed.submission.is_migrated {
        return Ok(work.written.clone());
    }
    let place = case
        .submissions
        .iter()
        .position(|it| it.id() == filed.id())
        .unwrap_or(0);
    let (earlier, later) = case.submissions.split_at(place);
    let alone = later
        .iter()
        .filter(|it| it.submission.code == Work::default().code());
    let misfiled = |it: &Filed| matches!(it.submission.defect, Some(Defect::Misfiled(_)));
    for other in earlier.iter().rev().chain(alone.rev()) {
        if other.submission.has_written && !misfiled(other) && case.discarded_by(other).is_none() {
            let text = case.state.work(&other.submission)?.written;
            if has_answers(&text) {
                return Ok(text);
            }
        }
    }
    Ok(work.written.clone())
}
