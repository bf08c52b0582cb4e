//! The compiler's warnings that point to a mistake, shown beside a failure in the same function.

use super::diagnostics::Diagnostic;
use scoring::{Function, Location, SourceReport, StepKind, Verdict};

/// Warnings about style would only distract from the failure.
pub const LINTS: [&str; 19] = [
    "const_item_interior_mutations",
    "const_item_mutation",
    "dangling_pointers_from_locals",
    "dangling_pointers_from_temporaries",
    "dropping_copy_types",
    "dropping_references",
    "for_loops_over_fallibles",
    "forgetting_references",
    "invalid_reference_casting",
    "irrefutable_let_patterns",
    "let_underscore_lock",
    "path_statements",
    "unconditional_recursion",
    "unreachable_code",
    "unreachable_patterns",
    "unused_assignments",
    "unused_comparisons",
    "unused_must_use",
    "unused_variables",
];
const MOST_SHOWN: usize = 3;

/// Adds a remark for each warning in a function that the verdict's schedule runs.
pub fn add(warnings: &[Diagnostic], source: &SourceReport, verdict: &mut Verdict) {
    let Some(trace) = &verdict.trace else { return };
    let is_run = |function: &Function| {
        trace.steps.iter().any(|step| match &step.at {
            Some(at) => function.contains(at),
            None => {
                step.kind == StepKind::Call
                    && step.text.split('(').next() == Some(&function.name)
                    && function.parts.contains(&verdict.part)
            }
        })
    };
    let remarks = warnings.iter().filter_map(|warning| {
        let span = warning.origin()?;
        let at = Location {
            file: span.file_name.clone(),
            line: span.line_start as u32,
            column: span.column_start as u32,
        };
        is_run(source.function_at(&at)?)
            .then(|| (at, format!("the compiler warns: {}", warning.message)))
    });
    verdict.remarks.extend(remarks.take(MOST_SHOWN));
}
