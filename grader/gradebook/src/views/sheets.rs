//! `grades.csv`, `changes.csv` and `results.json`.

use super::notices;
use super::output::Output;
use crate::grades::{LedgerState, Row};
use crate::ledger::{Change, Entry, Ledger};
use crate::text::csv::{self, guard};
use rayon::prelude::*;
use scoring::FORMAT;
use scoring::text::remarks::{remarks, why_no_total};

/// How many students' results are in memory as text at once.
const ROWS_AT_ONCE: usize = 64;

/// A cell is empty after the grader's error.
fn points(score: Option<f64>, why_none: &str) -> String {
    score.map_or_else(|| why_none.replace("error", ""), |score| score.to_string())
}

pub fn grades(state: &LedgerState, rows: &[Row]) -> Vec<u8> {
    let names = || state.assignments.iter().map(|it| it.name.as_str());
    let line = |row: &Row| {
        let result = &row.result;
        let cell = |name| {
            row.get(name)
                .map_or(String::new(), |(it, _)| points(it.score, it.why_no_score()))
        };
        let mut cells = vec![guard(&result.id)];
        cells.extend(names().map(cell));
        cells.extend([
            points(result.score, why_no_total(result)),
            result.max_score.to_string(),
        ]);
        let review = result.assignments.iter().flat_map(|result| {
            result
                .review
                .iter()
                .map(|why| format!("{}: {why}", result.name))
        });
        let review = scoring::text::plain(&review.collect::<Vec<_>>().join("; "));
        cells.extend(
            [
                result.name.as_deref().unwrap_or(""),
                &remarks(result),
                &review,
            ]
            .map(guard),
        );
        cells
    };
    let header = ["id"]
        .into_iter()
        .chain(names())
        .chain(["total", "max", "name", "notes", "review"]);
    let lines = [header.map(guard).collect()]
        .into_iter()
        .chain(rows.iter().map(line));
    csv::write(&lines.collect::<Vec<_>>(), b',')
}

pub fn changes(ledger: &Ledger) -> Vec<u8> {
    // A spreadsheet would take `10/12` for a date.
    let score = |shown: &str| shown.replace('/', " of ");
    let line = |it: &Change| {
        vec![
            it.update.to_string(),
            guard(&it.id),
            guard(&it.assignment),
            score(&it.before),
            score(&it.after),
            it.cause.clone(),
        ]
    };
    let lines = |entry: &Entry| match entry.undoes.filter(|_| entry.changes.is_empty()) {
        Some(undone) => vec![
            [
                &entry.update.to_string(),
                "",
                "",
                "",
                "",
                &format!("undo of update {undone}"),
            ]
            .map(String::from)
            .to_vec(),
        ],
        None => entry.changes.iter().map(line).collect(),
    };
    let header = ["update", "id", "assignment", "before", "after", "cause"]
        .map(String::from)
        .to_vec();
    csv::write(
        &Vec::from_iter(
            [header]
                .into_iter()
                .chain(ledger.entries.iter().flat_map(lines)),
        ),
        b',',
    )
}

/// As `--format json`, with whether each assignment was graded with hidden tests. Each student has one line.
pub fn results<'a>(state: &'a LedgerState, rows: &'a [Row], fingerprint: &str) -> Output<'a> {
    Output::new(
        "results.json".to_owned(),
        fingerprint.to_owned(),
        move |to| {
            let hidden_tests = serde_json::to_string(&notices::use_of_hidden_tests(&state.facts))?;
            write!(
                to,
                r#"{{"format":{FORMAT},"hidden_tests":{hidden_tests},"submissions":["#
            )?;
            let mut separator = "";
            for some in rows.chunks(ROWS_AT_ONCE) {
                let lines: Vec<_> = some
                    .par_iter()
                    .map(|row| serde_json::to_vec(&row.result))
                    .collect();
                for line in lines {
                    writeln!(to, "{separator}")?;
                    to.write_all(&line?)?;
                    separator = ",";
                }
            }
            Ok(writeln!(to, "\n]}}")?)
        },
    )
}
