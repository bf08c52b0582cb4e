//! Which assignment some code answers.

use crate::files::names;
use scoring::{Assignment, Sources};
use std::collections::BTreeSet;

/// The assignment that a file or folder is named for: `Readers_Writers-2` is `readers-writers`.
pub fn by_name<'a>(course: &'a [Assignment], name: &str) -> Option<&'a Assignment> {
    let name = names::original(name)
        .to_lowercase()
        .replace(['_', ' '], "-");
    course.iter().find(|known| known.name == name)
}

/// The assignment whose items the code exports, if one fits better than all the others.
pub fn by_items<'a>(course: &'a [Assignment], sources: &Sources) -> Option<&'a Assignment> {
    if let Some(assignment) = best_fit(course, &lint::exports(sources)) {
        return Some(assignment);
    }
    // Code that forgot `pub` still deserves the right assignment's message.
    let keywords = ["struct", "enum", "fn", "type", "trait"];
    let defined = sources
        .values()
        .flat_map(|text| words_after(text, &keywords));
    best_fit(course, &defined.map(str::to_owned).collect())
}

fn best_fit<'a>(course: &'a [Assignment], names: &BTreeSet<String>) -> Option<&'a Assignment> {
    // An answer may bring along an earlier one, so the share of an assignment's items counts first.
    let fit = |assignment: &Assignment| {
        let items: BTreeSet<_> = assignment
            .parts
            .iter()
            .flat_map(|part| &part.items)
            .collect();
        let present = items.iter().filter(|item| names.contains(**item)).count();
        (present * 100 / items.len().max(1), present)
    };
    let best = course
        .iter()
        .map(fit)
        .max()
        .filter(|(_, present)| *present > 0)?;
    let mut fitting = course.iter().filter(|assignment| fit(assignment) == best);
    fitting.next().filter(|_| fitting.next().is_none())
}

/// Each word that follows one of `keywords`, outside line comments.
pub fn words_after<'a>(text: &'a str, keywords: &[&str]) -> BTreeSet<&'a str> {
    let code = text.lines().filter_map(|line| line.split("//").next());
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words
        .windows(2)
        .filter(|pair| keywords.contains(&pair[0]))
        .map(|pair| pair[1])
        .collect()
}
