//! Folders for JPlag: the stub as base code, and one entry for each student or group, and the reference.

use crate::grades::{LedgerState, Row};
use crate::text::digest::digest;
use crate::text::file_names;
use crate::views::output::Output;
use scoring::Sources;
use std::collections::HashSet;

/// No student's file name has a `+`.
const REFERENCE: &str = "+reference";

pub fn files<'a>(state: &'a LedgerState, rows: &'a [Row]) -> Vec<Output<'a>> {
    let mut files = Vec::new();
    let file_names = file_names::readable(&Vec::from_iter(rows.iter().map(Row::id)));
    for name in state.assignments.iter().map(|it| &it.name) {
        let mut add = |folder: &str, sources: &'a Sources| {
            for (path, text) in sources
                .iter()
                .filter(|(path, _)| is_writable(path, sources))
            {
                let path = format!("jplag/{name}/{folder}/{path}");
                files.push(Output::new(path, digest(text), |to| {
                    Ok(to.write_all(text.as_bytes())?)
                }));
            }
        };
        let stub = state.syllabus.stubs.get(name);
        stub.into_iter().for_each(|stub| add("base", stub));
        if let Some(solution) = state.syllabus.solutions.get(name) {
            add(&format!("submissions/{REFERENCE}"), solution);
        }
        let mut teams = HashSet::new();
        for (row, file_name) in rows.iter().zip(&file_names) {
            if let Some((_, standing)) = row.get(name)
                && Some(&standing.work.sources) != stub
                && standing
                    .counted
                    .as_ref()
                    .is_some_and(|it| teams.insert(&it.team))
            {
                add(&format!("submissions/{file_name}"), &standing.work.sources);
            }
        }
    }
    files
}

/// An archive can hold paths that no disk can, and one of those must not stop the whole export.
fn is_writable(path: &str, sources: &Sources) -> bool {
    let folder = format!("{}/", path.to_lowercase());
    path.len() <= 120
        && !path.contains(['<', '>', '"', '|', '?', '*'])
        && !sources
            .keys()
            .any(|other| other.to_lowercase().starts_with(&folder))
}
