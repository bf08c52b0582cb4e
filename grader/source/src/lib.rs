//! The source witness: finds broken rules in an answer without building it.
//!
//! It convicts only where it is sure. Whatever it cannot follow, it leaves to the schedule.

#![allow(dead_code)] // Until the rules have landed.

mod build;
mod cfg;
mod exports;
mod forbidden;
mod macros;
mod program;
mod reach;
mod refusal;
mod rules;
mod tokens;

use reach::Reach;
use report::{Assignment, Finding, Function, Location, Refusal, SourceReport, Sources};
use std::collections::{BTreeSet, HashSet};

/// The root of an answer's crate.
const ROOT: &str = "src/lib.rs";

/// Enough for the deepest tree that the limits let through. Only the pages in use cost memory.
const STACK_BYTES: usize = 256 << 20;

/// What [`check`] says of some files.
#[derive(Debug, Default)]
pub struct Checked {
    pub findings: Vec<Finding>,
    /// The files that could not be checked.
    pub unparsed: Vec<Unparsed>,
}

/// A file that is not Rust, or is past a limit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unparsed {
    pub at: Location,
    pub message: String,
}

/// Checks an answer against an assignment's rules, or says why it must not be built.
///
/// Code that no part reaches gives no finding, and an answer that does not parse gives none at all.
pub fn examine(sources: &Sources, assignment: &Assignment) -> Result<SourceReport, Vec<Refusal>> {
    isolated(|| {
        let refusals = refusal::refusals(sources);
        if !refusals.is_empty() {
            return Err(refusals);
        }
        let items = assignment.parts.iter().flat_map(|part| &part.items);
        let built = build::build(sources, ROOT, &Vec::from_iter(items.map(String::as_str)));
        Ok(match built.unparsed.is_empty() {
            true => report_on(&built.program, assignment),
            false => SourceReport::default(),
        })
    })
}

/// The names exported from `src/lib.rs`, whether or not the code parses.
pub fn exports(sources: &Sources) -> BTreeSet<String> {
    exports::exports(sources)
}

/// Checks any Rust files, with no assignment. A file that another declares as a module is read as
/// part of that one's crate.
pub fn check(sources: &Sources) -> Checked {
    let mut roots: Vec<_> = sources.keys().collect();
    roots.sort_by_key(|path| {
        let stem = path.trim_end_matches(".rs").trim_end_matches("/mod");
        let is_root = matches!(stem.rsplit('/').next(), Some("lib" | "main"));
        (!is_root, stem.matches('/').count())
    });
    let mut checked = Checked::default();
    let mut read = HashSet::new();
    for root in roots {
        if !read.contains(root) {
            isolated(|| {
                let built = build::build(sources, root, &[]);
                read.extend(built.program.files.iter().cloned());
                checked.unparsed.extend(built.unparsed);
            });
        }
    }
    checked.unparsed.sort_by(|a, b| a.at.cmp(&b.at));
    checked.unparsed.dedup();
    checked
}

fn report_on(program: &program::Program, assignment: &Assignment) -> SourceReport {
    let reaches: Vec<_> = assignment
        .parts
        .iter()
        .map(|part| (part, Reach::of(program, part)))
        .collect();
    let mut findings: Vec<Finding> = Vec::new();
    for (part, reach) in &reaches {
        for fault in forbidden::faults(program, reach, assignment, part) {
            let finding = fault.into_finding(program);
            let known = findings
                .iter()
                .position(|known| (known.rule, &known.at) == (finding.rule, &finding.at));
            let index = known.unwrap_or_else(|| {
                findings.push(finding);
                findings.len() - 1
            });
            findings[index].parts.push(part.name.clone());
        }
    }
    findings.sort_by(|a, b| (&a.at, a.rule).cmp(&(&b.at, b.rule)));
    let mut functions: Vec<_> = (program.functions.iter().enumerate())
        .map(|(id, function)| Function {
            name: function.name.to_string(),
            at: program.location(function.at),
            last_line: function.last_line,
            owner: function
                .owner
                .map(|owner| program.types[owner].name.to_string()),
            parts: (reaches.iter())
                .filter(|(_, reach)| reach.functions.contains(&id))
                .map(|(part, _)| part.name.clone())
                .collect(),
        })
        .collect();
    functions.sort_by(|a, b| a.at.cmp(&b.at));
    SourceReport {
        findings,
        functions,
    }
}

/// Runs `work` on a thread of its own, which has a large stack and takes `proc_macro2`'s table of
/// spans with it when it ends.
fn isolated<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .name("source".to_owned())
            .stack_size(STACK_BYTES);
        let running = thread
            .spawn_scoped(scope, work)
            .expect("a thread for the source check starts");
        running
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
