//! The one thing to do next: a fault, else a part to write, else advice, else the next assignment.

use crate::printing::{BOLD, GOOD};
use runner::Course;
use scoring::text::{self, Commands};
use scoring::{Assignment, AssignmentResult, CheckStatus, Diagnostic, PartResult, Rubric, Sources};

/// The first diagnostic, if anything costs points other than by being unwritten.
pub fn fault(result: &AssignmentResult, sources: &Sources) -> Option<String> {
    let first = result
        .diagnostics()
        .into_iter()
        .find(Diagnostic::is_fault)?;
    Some(Commands::of_this_process().diagnostic(&first, sources))
}

pub fn to_do(
    course: &Course,
    rubric: &Rubric,
    assignment: &Assignment,
    result: &AssignmentResult,
    sources: &Sources,
) -> String {
    fault(result, sources)
        .or_else(|| unwritten(assignment, result))
        .or_else(|| first_diagnostic(result, sources))
        .unwrap_or_else(|| finished(course, rubric, assignment))
}

fn first_diagnostic(result: &AssignmentResult, sources: &Sources) -> Option<String> {
    Some(Commands::of_this_process().diagnostic(result.diagnostics().first()?, sources))
}

fn has(part: &PartResult, status: CheckStatus) -> bool {
    part.checks.iter().any(|check| check.status == status)
}

fn unwritten(assignment: &Assignment, result: &AssignmentResult) -> Option<String> {
    let part = result
        .parts
        .iter()
        .find(|part| has(part, CheckStatus::NotImplemented))?;
    let items = assignment.part(&part.name)?.items.join("`, `");
    let mut text = format!(
        "{BOLD}next{BOLD:#}: write `{items}`, for the part `{}`\n",
        part.name
    );
    text += &format!("  {}\n", text::plain(&part.checks.first()?.message));
    for check in part
        .checks
        .iter()
        .filter(|check| check.name != scoring::STRESS_CHECK)
    {
        text += &format!("  - {}\n", check.promise);
    }
    Some(text)
}

fn finished(course: &Course, rubric: &Rubric, assignment: &Assignment) -> String {
    let mut text = format!(
        "{GOOD}done{GOOD:#}: every check of `{}` passes\n",
        assignment.name
    );
    let later = course
        .assignments()
        .iter()
        .skip_while(|it| it.name != assignment.name);
    if let Some(next) = later.skip(1).find(|it| !rubric.drops(&it.name)) {
        text += &format!(
            "  the next assignment is assignments/{}/src/lib.rs\n",
            next.name
        );
    }
    text
}
