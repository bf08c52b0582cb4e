//! `grades.csv`, `changes.csv` and the marking sheet.

use super::Sheet;
use crate::output::remarks;
use crate::table::{self, guard};
use crate::term::{Change, Row};
use report::AssignmentResult;
use std::collections::BTreeSet;

fn titles<'a>(titles: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    titles.into_iter().map(guard).collect()
}

fn points(score: Option<impl ToString>, is_pending: bool) -> String {
    score.map_or(
        if is_pending { "pending" } else { "" }.to_owned(),
        |score| score.to_string(),
    )
}

pub fn grades(sheet: &Sheet) -> Vec<u8> {
    let names = || sheet.columns.iter().map(|(name, _)| *name);
    let line = |row: &Row| {
        let result = &row.result;
        let cell = |name| {
            row.grade(name).map_or(String::new(), |(result, _)| {
                points(result.score, result.is_pending())
            })
        };
        let mut cells = vec![guard(&result.id)];
        cells.extend(names().map(cell));
        cells.push(points(
            result.score,
            result.assignments.iter().any(AssignmentResult::is_pending),
        ));
        cells.push(result.max_score.to_string());
        let review = result.assignments.iter().flat_map(|result| {
            result
                .review
                .iter()
                .map(|why| format!("{}: {why}", result.name))
        });
        let review = review.collect::<Vec<_>>().join("; ");
        cells.extend(
            [
                result.name.as_deref().unwrap_or(""),
                &remarks(result),
                &report::text::plain(&review),
            ]
            .map(guard),
        );
        cells
    };
    let header = titles(
        ["id"]
            .into_iter()
            .chain(names())
            .chain(["total", "max", "name", "notes", "review"]),
    );
    table::write(
        &[header]
            .into_iter()
            .chain(sheet.rows.iter().map(line))
            .collect::<Vec<_>>(),
        b',',
    )
}

pub fn changes(changes: &[Change]) -> Vec<u8> {
    // A spreadsheet would take `10/12` for a date.
    let score = |shown: &str| shown.replace('/', " of ");
    let line = |change: &Change| {
        vec![
            change.round.to_string(),
            guard(&change.id),
            guard(&change.assignment),
            score(&change.before),
            score(&change.after),
            change.cause.clone(),
        ]
    };
    let header = titles(["update", "id", "assignment", "before", "after", "cause"]);
    table::write(
        &[header]
            .into_iter()
            .chain(changes.iter().map(line))
            .collect::<Vec<_>>(),
        b',',
    )
}

/// A row for each written answer that has points, question by question. A group has one.
pub fn marking(sheet: &Sheet) -> Option<Vec<u8>> {
    let mut lines = vec![titles([
        "id",
        "assignment",
        "question",
        "prompt",
        "answer",
        "max",
        "mark",
        "comment",
        "version",
    ])];
    let mut listed = BTreeSet::new();
    for (name, _) in &sheet.columns {
        let grades = sheet
            .rows
            .iter()
            .filter_map(|row| Some((row, row.grade(name)?.1)));
        let mut answers: Vec<_> = grades
            .flat_map(|(row, grade)| {
                grade
                    .responses
                    .iter()
                    .map(move |answer| (row, grade, answer))
            })
            .collect();
        answers.sort_by_key(|(_, _, (response, _))| response.question);
        for (row, grade, (response, mark)) in answers {
            if listed.insert((name, &grade.team, response.question, response.version())) {
                lines.push(vec![
                    guard(&row.result.id),
                    guard(name),
                    response.question.to_string(),
                    guard(&response.prompt),
                    guard(&report::text::plain_lines(&response.text)),
                    response.points.to_string(),
                    points(
                        mark.as_ref().map(|mark| mark.points.min(response.points)),
                        false,
                    ),
                    guard(mark.as_ref().map_or("", |mark| &mark.comment)),
                    response.version(),
                ]);
            }
        }
    }
    (lines.len() > 1).then(|| table::write(&lines, b','))
}
