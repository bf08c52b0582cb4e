//! Results for a terminal: everything about one submission, or a line for each of a class.

mod class;

use super::Graded;
use super::columns::{BOLD, total};
use scoring::AssignmentResult;
use scoring::text::Commands;
use scoring::text::remarks::adjusted;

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
