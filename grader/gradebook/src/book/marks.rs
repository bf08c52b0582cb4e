//! Reads marking sheets. A row changes a mark only if its writer changed it, and saw the present one.

use super::File;
use crate::course::questions::{self, QUIZ};
use crate::grades::{self, LedgerState};
use crate::ledger::Mark;
use crate::text::csv::{self, Csv, Row};
use crate::views::marking::{self, Seen, comment_digest};
use anyhow::{Result, bail};
use std::collections::HashMap;
use std::sync::Arc;

const ID_TITLES: &[&str] = &["id", "student", "studentid"];
const MARK_TITLES: &[&str] = &["mark", "marks", "points", "score"];
const COMMENT_TITLES: &[&str] = &["comment", "comments", "feedback"];
/// How many conflicts one error names.
const NAMED: usize = 20;

/// A row into which somebody has typed.
struct Typed {
    line: usize,
    /// Its `points` are `None` if the mark was not touched.
    mark: Mark,
    has_new_comment: bool,
    seen: Option<Seen>,
}

fn table_of(sheet: &File) -> Result<Csv> {
    Csv::parse(
        &sheet.name,
        &sheet.bytes,
        &[ID_TITLES, &["assignment"], &["question"], MARK_TITLES],
    )
}

/// Fails if a row is wrong in itself.
pub fn check(state: &LedgerState, sheet: &File) -> Result<()> {
    typed_rows(state, sheet).map(drop)
}

/// Whether somebody has added a column of their own, which no fact would hold.
pub fn has_own_columns(sheet: &File) -> bool {
    table_of(sheet).is_ok_and(|csv| csv.header.cells.len() > marking::TITLES.len())
}

fn typed_rows(state: &LedgerState, sheet: &File) -> Result<Vec<Typed>> {
    let csv = table_of(sheet)?;
    let rows = csv
        .rows
        .iter()
        .map(|row| typed(state, &csv, row, &sheet.name).map_err(|message| csv.error(row, message)));
    rows.filter_map(Result::transpose).collect()
}

fn typed(state: &LedgerState, csv: &Csv, row: &Row, sheet: &str) -> Result<Option<Typed>, String> {
    let cell = |titles: &[&str]| csv.cell(row, titles);
    let (written, comment, seen) = (
        cell(MARK_TITLES),
        cell(COMMENT_TITLES),
        Seen::parse(cell(&["seen"])),
    );
    let has_new_mark = !written.is_empty()
        && seen
            .as_ref()
            .is_none_or(|seen| seen.points.is_none() || seen.points != csv::number(written));
    let has_new_comment = match &seen {
        Some(seen) => {
            csv.column(COMMENT_TITLES).is_some() && seen.comment != comment_digest(comment)
        }
        None => !comment.is_empty(),
    };
    if !has_new_mark && !has_new_comment {
        return Ok(None);
    }
    let student = state.register.find(cell(ID_TITLES))?;
    let assignment = &state.syllabus.assignment(cell(&["assignment"]))?.name;
    let number = match cell(&["question"]) {
        quiz if quiz.eq_ignore_ascii_case(&questions::name(QUIZ)) => Some(QUIZ.into()),
        other => csv::number(other.trim_start_matches(['q', 'Q'])).filter(|it| *it >= 1.0),
    };
    let Some((question, most)) = state
        .policy
        .questions(assignment)
        .find(|(question, _)| Some(f64::from(*question)) == number)
    else {
        return Err(format!(
            "{assignment} has no question `{}` with points under [written] or [quiz] in course.toml",
            cell(&["question"])
        ));
    };
    let is_fair = |points: &f64| *points <= most.into() && (points * 2.0).fract() == 0.0;
    let points = csv::number(&written.replace('½', ".5").replace(" .", ".")).filter(is_fair);
    if has_new_mark && points.is_none() {
        return Err(format!(
            "the mark `{written}` is not a whole or half number from 0 to {most}"
        ));
    }
    let mark = Mark {
        student: student.id.clone(),
        assignment: assignment.clone(),
        question,
        version: Some(cell(&["version"]).to_lowercase()).filter(|version| !version.is_empty()),
        points: points.filter(|_| has_new_mark),
        comment: comment.to_owned(),
        sheet: sheet.to_owned(),
        seen: seen.as_ref().map(Seen::to_string),
    };
    Ok(Some(Typed {
        line: row.line,
        mark,
        has_new_comment,
        seen,
    }))
}

/// The marks that the sheets add. `is_current` is for a sheet whose writer surely saw the stored marks.
pub fn read<'a>(
    state: &LedgerState,
    sheets: impl Iterator<Item = (&'a File, bool)>,
) -> Result<Vec<Mark>> {
    let (mut added, mut conflicts) = (Vec::<Mark>::new(), Vec::new());
    let mut added_for = HashMap::<_, Vec<usize>>::new();
    let mut graded = HashMap::new();
    for (sheet, is_current) in sheets {
        for mut row in typed_rows(state, sheet)? {
            let (student, question) = (
                &state.register.students[&row.mark.student],
                row.mark.question,
            );
            let name = row.mark.assignment.clone();
            if row.mark.version.is_none() {
                if !graded.contains_key(&student.id) {
                    graded.insert(&student.id, grades::row(state, student)?);
                }
                let answers = graded[&student.id]
                    .get(&name)
                    .into_iter()
                    .flat_map(|(_, it)| &it.responses);
                row.mark.version = answers
                    .map(|it| &it.response)
                    .find(|it| it.question == question)
                    .map(|it| it.version());
            }
            let team = student
                .submissions(&name)
                .last()
                .map_or_else(|| Arc::from([student.id.clone()]), |it| it.team.clone());
            let team = questions::sharers(question, &student.id, &team).to_vec();
            let mut history = state.marks(&team, &name, question);
            history.retain(|it| it.version == row.mark.version);
            let of_this_run = added_for
                .entry((team, name, question, row.mark.version.clone()))
                .or_default();
            history.extend(of_this_run.iter().map(|place| &added[*place]));
            match combine(&row, &history, is_current) {
                Ok(None) => {}
                Ok(Some(mark)) => {
                    of_this_run.push(added.len());
                    added.push(mark);
                }
                Err(present) => conflicts.push(conflict(&row, present)),
            }
        }
    }
    if !conflicts.is_empty() {
        let more = conflicts
            .len()
            .checked_sub(NAMED + 1)
            .map(|more| format!("\n  and {} more", more + 1));
        conflicts.truncate(NAMED);
        bail!(
            "some answers have two different marks, so nothing was changed\n  {}{}\nEmpty the cell that is wrong. To change a stored mark, do it in the gradebook's present marking.csv.",
            conflicts.join("\n  "),
            more.unwrap_or_default()
        );
    }
    Ok(added)
}

/// The mark after this row, if it is a new one; or the present mark, if the two conflict.
fn combine<'a>(
    row: &Typed,
    history: &[&'a Mark],
    is_current: bool,
) -> Result<Option<Mark>, &'a Mark> {
    let (typed, mut mark) = (&row.mark, row.mark.clone());
    let Some(&present) = history.last() else {
        return Ok(Some(mark));
    };
    // A sheet that comes in a second time may have been corrected since.
    let given_before = || {
        history
            .iter()
            .filter(|it| it.seen == typed.seen && it.seen.is_some())
    };
    let saw_points = row
        .seen
        .as_ref()
        .map_or(is_current, |seen| seen.points == present.points);
    let is_new_mark = typed.points.is_some()
        && typed.points != present.points
        && !given_before().any(|it| it.points == typed.points);
    if is_new_mark && present.points.is_some() && !saw_points {
        return Err(present);
    }
    mark.points = if is_new_mark {
        typed.points
    } else {
        present.points
    };

    let has_comment = |it: &Mark| !typed.comment.is_empty() && it.comment.contains(&typed.comment);
    let saw_comment = row.seen.as_ref().map_or(is_current, |seen| {
        seen.comment == comment_digest(&present.comment)
    });
    if !row.has_new_comment || (!saw_comment && history.iter().any(|it| has_comment(it))) {
        mark.comment.clone_from(&present.comment);
    } else if !saw_comment {
        // Two people wrote one, and neither is lost.
        mark.comment = format!("{} {}", present.comment, typed.comment)
            .trim()
            .to_owned();
    }
    Ok(Some(mark).filter(|it| (it.points, &it.comment) != (present.points, &present.comment)))
}

fn conflict(row: &Typed, present: &Mark) -> String {
    let Mark {
        student,
        assignment,
        question,
        sheet,
        ..
    } = &row.mark;
    let (typed, stored) = (
        row.mark.points.unwrap_or_default(),
        present.points.unwrap_or_default(),
    );
    let source = if present.sheet.is_empty() {
        "the gradebook"
    } else {
        &present.sheet
    };
    scoring::text::plain(&format!(
        "{student}, {assignment}, question {}: {sheet}, line {} gives {typed}, but {source} gave {stored}",
        questions::name(*question),
        row.line
    ))
}
