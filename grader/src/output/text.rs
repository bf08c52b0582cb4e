//! Results for a terminal: everything about one submission, or a line for each of a class.

mod class;
mod columns;

use super::Graded;
use super::remarks::adjusted;
use crate::term::Change;
use columns::{BOLD, PLAIN, columns, total};
use report::AssignmentResult;
use report::text::{plain, plural};

pub fn render(graded: &Graded) -> String {
    let [submission] = &graded.results.submissions[..] else {
        return class::table(&graded.results) + &class::summary(&graded.results);
    };
    let describe = |result: &AssignmentResult| {
        let adjustments = result
            .adjustments
            .iter()
            .map(|adjustment| format!("  {}\n", adjusted(adjustment)));
        report::text::assignment(result, graded.sources(&submission.id, &result.name))
            + &adjustments.collect::<String>()
    };
    let mut blocks: Vec<_> = submission.assignments.iter().map(describe).collect();
    if blocks.len() > 1 {
        blocks.push(format!("{BOLD}total{BOLD:#} {}\n", total(submission).0));
    }
    blocks.join("\n")
}

/// Each changed score, with its cause.
pub fn changes(changes: &[Change]) -> String {
    let row = |change: &Change| {
        let cells = [
            "",
            &change.id,
            &change.assignment,
            &change.before,
            "->",
            &change.after,
            &change.cause,
        ];
        cells.map(|text| (plain(text), PLAIN)).to_vec()
    };
    match changes.len() {
        0 => "no earlier score changed\n".to_owned(),
        count => format!(
            "{BOLD}{} changed{BOLD:#}\n{}",
            plural(count as u64, "score"),
            columns(&changes.iter().map(row).collect::<Vec<_>>(), 3..6)
        ),
    }
}
