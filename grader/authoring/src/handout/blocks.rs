//! The generated blocks of a page. Their text is kept in the page, so that it reads as plain Markdown.

use anyhow::{Context, Result};

const START: &str = "<!-- generated: ";
pub(super) const END: &str = "<!-- end -->";

pub fn marker(request: &str) -> String {
    format!("{START}{request} -->")
}

/// What each of the page's blocks asks for.
pub fn requests(page: &str) -> impl Iterator<Item = &str> {
    let pieces = page.split(START).skip(1);
    pieces.map(|piece| piece.split(" -->").next().unwrap_or_default())
}

/// The page, with what `generate` gives in each block. A block for which it gives nothing is kept.
pub fn fill(page: &str, generate: impl Fn(&str) -> Option<String>) -> Result<String> {
    let mut pieces = page.split(START);
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for (piece, request) in pieces.zip(requests(page)) {
        let (_, after) = piece
            .split_once(END)
            .with_context(|| format!("the block `{request}` has no {END}"))?;
        filled += &match generate(request) {
            Some(text) => format!("{}\n\n{}\n\n{END}{after}", marker(request), text.trim()),
            None => format!("{START}{piece}"),
        };
    }
    Ok(filled)
}

#[test]
fn only_the_blocks_change() {
    let page = "a\n<!-- generated: x y -->old<!-- end -->\nb\n";
    let shout = |request: &str| Some(request.to_uppercase());
    let filled = fill(page, shout).unwrap();
    assert_eq!(
        filled,
        "a\n<!-- generated: x y -->\n\nX Y\n\n<!-- end -->\nb\n"
    );
    assert_eq!(fill(&filled, shout).unwrap(), filled);
    assert_eq!(fill(page, |_| None).unwrap(), page);
    assert!(fill("<!-- generated: x -->", shout).is_err());
}
