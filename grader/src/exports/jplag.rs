//! Folders for JPlag: the stub as base code, and one entry for each student or group, and the reference.

use super::Sheet;
use report::Sources;
use std::collections::{BTreeMap, BTreeSet};

/// No student's file name has a `+`.
const REFERENCE: &str = "+reference";

/// Contents by path in the gradebook.
pub fn jplag<'a>(sheet: &Sheet<'a>) -> BTreeMap<String, &'a str> {
    let mut files = BTreeMap::new();
    let syllabus = &sheet.term.syllabus;
    for &(name, _) in &sheet.columns {
        let mut add = |folder: &str, sources: &'a Sources| {
            let sources = sources
                .iter()
                .filter(|(path, _)| is_writable(path, sources));
            files.extend(
                sources
                    .map(|(path, text)| (format!("jplag/{name}/{folder}/{path}"), text.as_str())),
            );
        };
        let stub = syllabus.stubs.get(name);
        stub.into_iter().for_each(|stub| add("base", stub));
        if let Some(solution) = syllabus.solutions.get(name) {
            add(&format!("submissions/{REFERENCE}"), solution);
        }
        let mut teams = BTreeSet::new();
        for row in sheet.rows {
            if let Some((_, grade)) = row.grade(name)
                && Some(&grade.sources) != stub
                && teams.insert(&grade.team)
            {
                add(
                    &format!("submissions/{}", sheet.file_name(row)),
                    &grade.sources,
                );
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
