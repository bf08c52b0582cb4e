//! Counts what each tool said.

use super::complaints::Complaints;
use crate::course::{Kind, Program};
use crate::table::Table;
use std::collections::BTreeMap;

pub struct Tried {
    pub tool: &'static str,
    /// By the program's title.
    pub complaints: BTreeMap<String, Complaints>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Failed,
    Passed,
    /// The tool says the same of the right answer that the mistake is an edit of.
    Undecided,
    Unbuilt,
}

pub fn table<'a>(programs: &[&Program], tools: impl IntoIterator<Item = &'a Tried>) -> String {
    let mut table = Table::new([
        "tool",
        "mistakes caught",
        "missed",
        "undecided",
        "not built",
        "right answers failed",
        "not built",
    ]);
    let of_kind = |kind| programs.iter().filter(move |it| it.kind == kind);
    for tried in tools {
        let count = |kind, outcome| {
            let outcomes = of_kind(kind).map(|it| tried.outcome(it));
            outcomes.filter(|&it| it == outcome).count()
        };
        table.row([
            &tried.tool,
            &count(Kind::Mistake, Outcome::Failed),
            &count(Kind::Mistake, Outcome::Passed),
            &count(Kind::Mistake, Outcome::Undecided),
            &count(Kind::Mistake, Outcome::Unbuilt),
            &count(Kind::Right, Outcome::Failed),
            &count(Kind::Right, Outcome::Unbuilt),
        ]);
    }
    let solutions = programs.iter().filter(|it| it.is_solution());
    let assignments: Vec<_> = solutions.map(|it| format!("`{}`", it.assignment)).collect();
    format!(
        "{} mistakes and {} right answers, of {}:\n\n{table}",
        of_kind(Kind::Mistake).count(),
        of_kind(Kind::Right).count(),
        assignments.join(", ")
    )
}

impl Tried {
    fn outcome(&self, program: &Program) -> Outcome {
        let of_base = |base| &self.complaints[&format!("{}/{base}", program.assignment)];
        let of_base = program.base.as_ref().map_or(&None, of_base);
        outcome(&self.complaints[&program.title()], of_base)
    }
}

fn outcome(own: &Complaints, of_base: &Complaints) -> Outcome {
    match (own, of_base) {
        (None, _) => Outcome::Unbuilt,
        (Some(own), _) if own.is_empty() => Outcome::Passed,
        (Some(own), Some(of_base)) if own.is_subset(of_base) => Outcome::Undecided,
        _ => Outcome::Failed,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_complaint_counts_only_if_the_base_is_free_of_it() {
        let of = |parts: &[&str]| Some(parts.iter().map(|it| it.to_string()).collect());
        assert_eq!(outcome(&of(&["a"]), &None), Outcome::Failed);
        assert_eq!(outcome(&of(&["a", "b"]), &of(&["a"])), Outcome::Failed);
        assert_eq!(outcome(&of(&["a"]), &of(&["a", "b"])), Outcome::Undecided);
        assert_eq!(outcome(&of(&[]), &of(&["a"])), Outcome::Passed);
        assert_eq!(outcome(&None, &of(&[])), Outcome::Unbuilt);
    }
}
