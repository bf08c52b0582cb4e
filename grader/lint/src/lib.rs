//! What is read from an answer without building it: reasons to reject it, lints and advice.
//!
//! It reports only where it is sure, and a broken rule costs points only once a schedule shows it.

mod build;
mod cfg;
mod exports;
mod flow;
mod forbidden;
mod judge;
mod macros;

mod program;
mod reach;
mod rejection;
mod rules;
mod tokens;

pub use build::Unparsed;
pub use tokens::{Kind as PieceKind, pieces};

use program::ROOT;
use scoring::{Assignment, Finding, Rejection, SourceReport, Sources};
use std::collections::{BTreeSet, HashSet};
use tokens::limits::MAX_ITEMS;

/// Enough for the deepest tree that the limits let through. Only the pages in use cost memory.
const STACK_BYTES: usize = 256 << 20;

/// What [`check`] says of some files.
#[derive(Debug, Default)]
pub struct Checked {
    pub findings: Vec<Finding>,
    /// The files that could not be checked.
    pub unparsed: Vec<Unparsed>,
}

/// Checks an answer against an assignment's rules, or says why it must not be built.
///
/// Code that no part reaches gives no finding, and an answer that does not parse gives none at all.
pub fn examine(sources: &Sources, assignment: &Assignment) -> Result<SourceReport, Vec<Rejection>> {
    isolated(|| {
        let rejections = rejection::rejections(sources, false);
        if !rejections.is_empty() {
            return Err(rejections);
        }
        let items = assignment.parts.iter().flat_map(|part| &part.items);
        let built = build::build(sources, ROOT, &Vec::from_iter(items.map(String::as_str)));
        if built.program.item_count() > MAX_ITEMS {
            let message = format!(
                "the crate is past the limit of {MAX_ITEMS} functions, types, fields and constants"
            );
            return Err(vec![Rejection { message, at: None }]);
        }
        Ok(match built.unparsed.is_empty() {
            true => judge::answer(&built.program, assignment),
            false => SourceReport::default(),
        })
    })
}

/// Why a whole program cannot be explored.
pub fn rejections_of_program(sources: &Sources) -> Vec<Rejection> {
    isolated(|| rejection::rejections(sources, true))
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
                checked.findings.extend(judge::any_crate(&built.program));
                checked.unparsed.extend(built.unparsed);
            });
        }
    }
    checked.unparsed.sort_by(|a, b| a.at.cmp(&b.at));
    checked.unparsed.dedup();
    checked
        .findings
        .sort_by(|a, b| (&a.at, a.rule).cmp(&(&b.at, b.rule)));
    checked
        .findings
        .dedup_by(|a, b| (&a.at, a.rule) == (&b.at, b.rule));
    checked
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
