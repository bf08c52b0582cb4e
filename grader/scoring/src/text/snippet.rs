//! The head of a diagnostic: the headline, then the student's lines with their labels.

use super::WIDTH;
use super::words::{clip, plain, plain_lines};
use crate::{Location, Mark, Sources};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::ops::Range;

const MAX_HEADLINE: usize = 400;

/// A fault is underlined with `^`, and any other mark with `-`.
pub fn head(
    level: Level<'static>,
    id: &str,
    headline: &str,
    marks: &[Mark],
    sources: &Sources,
) -> String {
    let mut files: Vec<&String> = Vec::new();
    for Mark { at, .. } in marks {
        if !files.contains(&&at.file) {
            files.push(&at.file);
        }
    }
    let title = level.primary_title(clip(&plain(headline), MAX_HEADLINE));
    let mut group = Group::with_title(if id.is_empty() {
        title
    } else {
        title.id(plain(id))
    });
    for file in files {
        let text = sources
            .get(file)
            .map(|text| plain_lines(text))
            .unwrap_or_default();
        let mut annotations = Vec::new();
        for Mark {
            at,
            label,
            is_fault,
        } in marks.iter().filter(|it| it.at.file == *file)
        {
            let kind = match is_fault {
                true => AnnotationKind::Primary,
                false => AnnotationKind::Context,
            };
            let label = Some(plain(label)).filter(|label| !label.is_empty());
            annotations.extend(span(&text, at).map(|span| kind.span(span).label(label)));
        }
        if !annotations.is_empty() {
            group = group.element(
                Snippet::source(text)
                    .path(plain(file))
                    .annotations(annotations),
            );
        } else if let Some(Mark { at, .. }) = marks.first().filter(|it| it.at.file == *file) {
            group = group.element(
                Origin::path(plain(file))
                    .line(at.line as usize)
                    .char_column(at.column as usize),
            );
        }
    }
    Renderer::styled().term_width(WIDTH + 40).render(&[group]) + "\n"
}

/// The bytes to underline: the name at that place, with its arguments if it is a call.
fn span(text: &str, at: &Location) -> Option<Range<usize>> {
    let mut lines = text.split_inclusive('\n');
    let before = (at.line as usize).checked_sub(1)?;
    let line_start: usize = lines.by_ref().take(before).map(str::len).sum();
    let line = lines.next()?.trim_end();
    let indent = line.len() - line.trim_start().len();
    let column = line
        .char_indices()
        .nth((at.column as usize).saturating_sub(1));
    let start = column.map_or(indent, |(byte, _)| byte.max(indent));
    let is_definition = line[..start].trim_end().ends_with("fn");
    let length = expression_length(&line[start..], is_definition);
    Some(line_start + start..line_start + start + length)
}

fn expression_length(rest: &str, name_only: bool) -> usize {
    let in_path = |c: char| c.is_alphanumeric() || "_:.!".contains(c);
    let path = rest.find(|c| !in_path(c)).unwrap_or(rest.len());
    let is_keyword =
        ["if", "while", "for", "match", "let", "loop", "unsafe"].contains(&&rest[..path]);
    if path == 0 || is_keyword {
        let code = rest.split("//").next().unwrap_or(rest);
        return code
            .trim_end()
            .trim_end_matches([';', '{'])
            .trim_end()
            .len();
    }
    if name_only || !rest[path..].starts_with('(') {
        return rest[..path].trim_end_matches([':', '.']).len();
    }
    let mut depth = 0;
    for (index, c) in rest.char_indices().skip_while(|(index, _)| *index < path) {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if depth == 0 {
            return index + 1;
        }
    }
    path
}
