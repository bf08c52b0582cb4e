//! Cuts out of a twin what the model lacks, if only parts that break a ban reach it, or none does.

use super::diagnostics::Diagnostic;
use crate::syntax::{self, Range};
use scoring::{Rule, SourceReport, Sources};
use syn::{Item, UseTree};

/// The parts that reach something forbidden.
pub fn forbidden_parts(source: &SourceReport) -> Vec<String> {
    let findings = source.findings.iter();
    let uses = findings.filter(|it| it.rule == Rule::ForbiddenApi);
    let mut parts: Vec<_> = uses.flat_map(|it| it.parts.clone()).collect();
    parts.sort();
    parts.dedup();
    parts
}

/// Blanks the items in which the errors lie, and keeps every line's number.
///
/// False if there is nothing to cut, or if a part that is not `lost` would lose a function.
pub fn cut_out(
    sources: &mut Sources,
    errors: &[Diagnostic],
    source: &SourceReport,
    lost: &[String],
) -> bool {
    let mut changed = false;
    for at in errors.iter().filter_map(Diagnostic::origin) {
        let Some(text) = sources.get_mut(&at.file_name) else {
            continue;
        };
        let Ok(file) = syn::parse_file(text) else {
            return false;
        };
        let offset = syntax::offset(text, at.line_start, at.column_start);
        let Some((range, filler)) = smallest_cut(text, &file.items, offset) else {
            continue;
        };
        let needed = source.functions.iter().any(|function| {
            let (line, column) = (function.at.line as usize, function.at.column as usize);
            function.at.file == at.file_name
                && range.contains(&syntax::offset(text, line, column))
                && function.parts.iter().any(|part| !lost.contains(part))
        });
        if needed {
            return false;
        }
        let blank = |letter| if letter == '\n' { letter } else { ' ' };
        let mut blanked: String = text[range.clone()].chars().map(blank).collect();
        let room = blanked
            .chars()
            .take(filler.len())
            .take_while(|&it| it == ' ');
        blanked.replace_range(..room.count(), filler);
        text.replace_range(range, &blanked);
        changed = true;
    }
    changed
}

/// The item, method or import at `offset`, with what must stand in its place.
fn smallest_cut(text: &str, items: &[Item], offset: usize) -> Option<(Range, &'static str)> {
    let item = syntax::holding(text, items, offset)?;
    let inner = match item {
        Item::Mod(module) => return smallest_cut(text, &module.content.as_ref()?.1, offset),
        Item::Use(import) => smallest_import(text, &import.tree, offset).map(|it| (it, "{}")),
        Item::Impl(block) if block.trait_.is_none() => {
            let method = syntax::holding(text, &block.items, offset);
            method.map(|method| (syntax::range(text, method), ""))
        }
        _ => None,
    };
    inner.or(Some((syntax::range(text, item), "")))
}

fn smallest_import(text: &str, tree: &UseTree, offset: usize) -> Option<Range> {
    match tree {
        UseTree::Path(path) => smallest_import(text, &path.tree, offset),
        UseTree::Group(group) => {
            let member = syntax::holding(text, &group.items, offset)?;
            smallest_import(text, member, offset).or(Some(syntax::range(text, member)))
        }
        _ => None,
    }
}
