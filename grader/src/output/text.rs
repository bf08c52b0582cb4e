//! Results for a terminal: everything about one submission, or a line for each of a class.

mod class;
mod columns;

use super::Graded;
use columns::{BOLD, PLAIN, columns, total};
use gradebook::Change;
use gradebook::views::remarks::adjusted;
use scoring::AssignmentResult;
use scoring::text::{Commands, plain};

pub fn render(graded: &Graded, commands: &Commands) -> String {
    let [submission] = &graded.results.submissions[..] else {
        return class::table(&graded.results) + &class::summary(&graded.results);
    };
    let describe = |result: &AssignmentResult| {
        let adjustments = result
            .adjustments
            .iter()
            .map(|adjustment| format!("  {}\n", adjusted(adjustment)));
        commands.assignment(result, graded.sources(&submission.id, &result.name))
            + &adjustments.collect::<String>()
    };
    let mut blocks: Vec<_> = submission.assignments.iter().map(describe).collect();
    if blocks.len() > 1 {
        blocks.push(format!("{BOLD}total{BOLD:#} {}\n", total(submission).0));
    }
    blocks.join("\n")
}

/// Each changed score, with its cause. `what` is the heading.
pub fn changes(what: &str, changes: &[&Change]) -> String {
    let row = |change: &&Change| {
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
    let rows: Vec<_> = changes.iter().map(row).collect();
    format!("{BOLD}{what}{BOLD:#}\n{}", columns(&rows, 3..6))
}
