//! The student's code as a sheet prints it: with its line numbers, and without its comments.
//!
//! A comment may explain the very thing that a question asks.

use crate::reach;
use runner::syntax;
use scoring::{Assignment, Sources};

/// One item of a file.
#[derive(Debug, Clone)]
pub struct Excerpt {
    pub file: String,
    pub lines: Vec<(u32, String)>,
}

/// The items that `parts` use, in the order of the files.
pub fn of(assignment: &Assignment, sources: &Sources, parts: &[&str]) -> Vec<Excerpt> {
    let items = reach::items_of(assignment, sources, parts);
    let mut excerpts = Vec::new();
    for (file, text) in sources {
        let items = items
            .iter()
            .filter(|item| !item.starts_with("#[cfg(test)]"));
        let mut places = Vec::from_iter(items.filter_map(|it| Some((text.find(it)?, it))));
        places.sort();
        excerpts.extend(places.into_iter().map(|(start, item)| Excerpt {
            file: file.clone(),
            lines: numbered(item, syntax::line_of(text, start)),
        }));
    }
    excerpts
}

/// The lines that hold code, the first of which has the number `first`.
pub fn numbered(code: &str, first: u32) -> Vec<(u32, String)> {
    let lines = (first..).zip(code.lines().map(without_comment));
    let with_code = lines.filter(|(_, line)| !line.is_empty());
    with_code
        .map(|(number, line)| (number, line.replace('\t', "    ")))
        .collect()
}

/// A `//` after an odd number of quotes is in a string, and starts no comment.
pub fn without_comment(line: &str) -> &str {
    let mut starts = line.match_indices("//").map(|(start, _)| start);
    let comment = starts.find(|&start| line[..start].matches('"').count().is_multiple_of(2));
    line[..comment.unwrap_or(line.len())].trim_end()
}

#[test]
fn comments_go_and_the_numbers_stay() {
    let code = "/// Why.\nfn f() {\n\n    g(\"a//b\"); // So.\n}";
    let expected = [(11, "fn f() {"), (13, "    g(\"a//b\");"), (14, "}")];
    assert_eq!(
        numbered(code, 10),
        expected.map(|(n, it)| (n, it.to_owned()))
    );
}
