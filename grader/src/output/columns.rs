//! Coloured cells, lined up for a terminal.

use anstyle::{AnsiColor, Style};
use scoring::SubmissionResult;
use scoring::text::remarks::why_no_total;
use unicode_width::UnicodeWidthStr;

pub const BOLD: Style = Style::new().bold();
pub const PLAIN: Style = Style::new();

pub type Cell = (String, Style);

pub fn points(score: Option<f64>, most: u32, why_none: &str) -> Cell {
    let color = match score {
        Some(score) if score >= most.into() => AnsiColor::Green,
        Some(0.0) => AnsiColor::Red,
        _ => AnsiColor::Yellow,
    };
    (
        score.map_or(why_none.to_owned(), |score| format!("{score}/{most}")),
        color.on_default(),
    )
}

pub fn total(submission: &SubmissionResult) -> Cell {
    points(
        submission.score,
        submission.max_score,
        why_no_total(submission),
    )
}

/// Pads every column but the last; those in `right` to the right.
pub fn columns(rows: &[Vec<Cell>], right: std::ops::Range<usize>) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].0.width())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let cell = |(column, (text, style)): (usize, &Cell)| {
        let padding = " ".repeat(widths[column] - text.width());
        match right.contains(&column) {
            true => format!("{padding}{style}{text}{style:#}"),
            false => format!("{style}{text}{style:#}{padding}"),
        }
    };
    let line = |row: &Vec<Cell>| {
        row.iter()
            .enumerate()
            .map(cell)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}
