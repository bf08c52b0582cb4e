//! Finds the nodes of a syntax tree in the text that it was parsed from.

use syn::spanned::Spanned;

/// Bytes of a text.
pub type Range = std::ops::Range<usize>;

/// The byte at a line and column, both counted from 1, columns in characters.
pub fn offset(text: &str, line: usize, column: usize) -> usize {
    let before = text.split_inclusive('\n').take(line.saturating_sub(1));
    let start: usize = before.map(str::len).sum();
    let letters = text[start..].chars().take(column.saturating_sub(1));
    start + letters.map(char::len_utf8).sum::<usize>()
}

/// The line of a byte, counted from 1.
pub fn line_of(text: &str, offset: usize) -> u32 {
    text[..offset].matches('\n').count() as u32 + 1
}

pub fn range(text: &str, node: &impl Spanned) -> Range {
    let (start, end) = (node.span().start(), node.span().end());
    offset(text, start.line, start.column + 1)..offset(text, end.line, end.column + 1)
}

/// The one of `nodes` in which the byte at `offset` lies.
pub fn holding<'a, N: Spanned>(
    text: &str,
    nodes: impl IntoIterator<Item = &'a N>,
    offset: usize,
) -> Option<&'a N> {
    let mut nodes = nodes.into_iter();
    nodes.find(|node| range(text, *node).contains(&offset))
}
