//! The gradebook's rows, as the class page and the feedback pages take them.

use super::Sheet;
use crate::pages::{self, Record, Work, WrittenMark};
use crate::term::{Grade, Row};
use anyhow::Result;
use report::{Adjustment, AdjustmentKind, AssignmentResult};

/// Where each row's feedback page goes.
pub fn page_paths(sheet: &Sheet) -> Vec<String> {
    sheet
        .rows
        .iter()
        .map(|row| format!("feedback/{}.html", sheet.file_name(row)))
        .collect()
}

pub fn feedback_page(sheet: &Sheet, row: &Row) -> Result<String> {
    let results: Vec<_> = row.all().map(of_the_code).collect();
    pages::feedback_page(
        sheet.term.rubric.title(),
        &student(sheet, row, &results, None),
    )
}

pub fn class_page(sheet: &Sheet, paths: &[String]) -> Result<String> {
    // The class page shows no schedule, and they are most of a result.
    let slim = |graded| {
        let mut result = of_the_code(graded);
        result
            .findings
            .iter_mut()
            .for_each(|finding| finding.trace = None);
        result
            .parts
            .iter_mut()
            .flat_map(|part| &mut part.checks)
            .for_each(|check| check.trace = None);
        result
    };
    let results: Vec<Vec<_>> = sheet
        .rows
        .iter()
        .map(|row| row.all().map(slim).collect())
        .collect();
    let all = sheet.rows.iter().zip(&results).zip(paths);
    let students: Vec<_> = all
        .map(|((row, results), path)| student(sheet, row, results, Some(path)))
        .collect();
    pages::class_page(sheet.term.rubric.title(), &students, &[])
}

/// The result with the code's own score, and only what the student may see.
fn of_the_code((result, grade): (&AssignmentResult, &Grade)) -> AssignmentResult {
    let has_score = result.score.is_some() || result.is_pending();
    AssignmentResult {
        score: has_score.then(|| result.parts.iter().map(|part| f64::from(part.score)).sum()),
        max_score: result.parts.iter().map(|part| part.max_score).sum(),
        review: grade.open_review.clone(),
        ..result.clone()
    }
}

fn student<'a>(
    sheet: &Sheet<'a>,
    row: &'a Row,
    results: &'a [AssignmentResult],
    path: Option<&String>,
) -> pages::Student<'a> {
    let work =
        |((result, grade), of_the_code): ((&AssignmentResult, &'a Grade), &'a AssignmentResult)| {
            Work {
                result: of_the_code,
                title: sheet
                    .term
                    .syllabus
                    .assignment(&result.name)
                    .map_or("", |assignment| &assignment.title),
                sources: Some(&grade.sources),
                record: record(sheet, &row.result.id, result, grade),
            }
        };
    let last = results.last().map_or("", |result| &result.name);
    pages::Student {
        id: row.result.id.clone(),
        name: row.result.name.clone(),
        group: row.student.group(last).map(|group| group.name.clone()),
        feedback_path: path.cloned(),
        work: row.all().zip(results).map(work).collect(),
        review: Vec::new(),
    }
}

fn record(sheet: &Sheet, id: &str, result: &AssignmentResult, grade: &Grade) -> Record {
    let policy = &sheet.term.policy;
    let change = sheet
        .changes
        .iter()
        .find(|change| change.id == id && change.assignment == result.name);
    let marks = grade.responses.iter().map(|(response, mark)| WrittenMark {
        question: format!("{}. {}", response.question, response.prompt),
        points: mark
            .as_ref()
            .map(|mark| mark.points.min(response.points).into()),
        max: response.points.into(),
        comment: mark
            .as_ref()
            .map(|mark| mark.comment.clone())
            .filter(|comment| !comment.is_empty()),
    });
    Record {
        grade: Some(pages::Grade {
            points: result.score,
            max: result.max_score.into(),
        }),
        is_uncounted: !policy.counts(&result.name),
        submitted: grade.submitted.trusted().map(|time| policy.show(time)),
        adjustments: result.adjustments.iter().filter_map(adjustment).collect(),
        written: marks.collect(),
        change: change.map(|change| pages::Change {
            from: change
                .before
                .split('/')
                .next()
                .and_then(|score| score.parse().ok()),
            cause: change.cause.clone(),
        }),
        review: result.review[grade.open_review.len()..].to_vec(),
    }
}

fn adjustment(adjustment: &Adjustment) -> Option<pages::Adjustment> {
    let points = match adjustment.kind {
        AdjustmentKind::Written => return None,
        AdjustmentKind::Ruling | AdjustmentKind::Extension => None,
        _ => adjustment.points,
    };
    Some(pages::Adjustment {
        what: adjustment.text.clone(),
        points,
        author: adjustment.author.clone(),
        reason: adjustment.reason.clone(),
    })
}
