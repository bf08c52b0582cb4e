//! Finds the nodes of a syntax tree in the text that it was parsed from.

use scoring::Location;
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

/// Where a node of this file starts.
pub fn location(file: &str, node: &impl Spanned) -> Location {
    let start = node.span().start();
    Location {
        file: file.to_owned(),
        line: start.line as u32,
        column: start.column as u32 + 1,
    }
}

/// The last name of a type's path, such as `Mutex` for `std::sync::Mutex<T>`.
pub fn type_name(ty: &syn::Type) -> Option<String> {
    match ty {
        syn::Type::Path(it) => Some(it.path.segments.last()?.ident.to_string()),
        _ => None,
    }
}

/// How a method takes `self`. `None` for a function that does not.
pub fn receiver(signature: &syn::Signature) -> Option<&'static str> {
    let text = signature.receiver()?.span().source_text()?;
    Some(
        match (
            text.contains('&'),
            text.split(['&', ' ']).any(|it| it == "mut"),
        ) {
            (true, true) => "&mut self",
            (true, false) => "&self",
            (false, _) => "self",
        },
    )
}
