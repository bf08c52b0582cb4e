//! The changes that a question can make. Each keeps the numbers of all the other lines.

use super::reorder;
use crate::operators::{self, Change};
use runner::syntax::{self, Range};
use scoring::{AssignmentResult, Location, Rule, Sources};
use std::ops::RangeInclusive;

/// A larger change is too much to read in a question.
const MAX_LINES: usize = 8;

pub type Lines = RangeInclusive<u32>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    IfForWhile,
    Drop,
    Narrow,
    Redirect,
    Compare,
    Weaken,
    Relock,
    Swap,
}

/// How a question tells the change.
#[derive(Debug, Clone)]
pub enum Form {
    /// By showing the new lines.
    Replace,
    /// As this code, which is added before a line.
    Insert(String),
    /// As two statements that change places.
    Swap,
}

#[derive(Debug, Clone)]
pub struct Edit {
    pub kind: Kind,
    pub form: Form,
    pub file: String,
    pub lines: Lines,
    /// What replaces those lines.
    pub text: String,
    /// A guess, which only decides what is tried first.
    pub looks_harmless: bool,
}

/// Every change that could be asked about. A file that does not parse has none.
pub fn of(sources: &Sources, result: &AssignmentResult) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (file, text) in sources {
        edits.extend(reorder::edits(file, text));
        let changes = operators::changes(text).unwrap_or_default().into_iter();
        edits.extend(changes.filter_map(|change| from_operator(file, text, &change, result)));
    }
    edits.retain(|edit| edit.lines.clone().count() <= MAX_LINES);
    edits
}

fn from_operator(
    file: &str,
    text: &str,
    change: &Change,
    result: &AssignmentResult,
) -> Option<Edit> {
    let summary = &change.summary;
    let kind = match summary.split(' ').next()? {
        "if" => Kind::IfForWhile,
        "drop" => Kind::Drop,
        "narrow" => Kind::Narrow,
        "send" => Kind::Redirect,
        "<" | "<=" | ">" | ">=" | "+" => Kind::Compare,
        "Relaxed" | "Acquire" | "Release" => Kind::Weaken,
        _ => return None,
    };
    let mut edit = Edit::new(kind, file, text, change.range.clone(), &change.replacement);
    let mut findings = result.findings.iter();
    edit.looks_harmless = match kind {
        Kind::Narrow => findings.any(|it| it.rule == Rule::NeedlessBroadcast && edit.holds(&it.at)),
        Kind::Weaken => summary.contains("for SeqCst") && !summary.ends_with(".store"),
        _ => false,
    };
    Some(edit)
}

fn lines_of(text: &str, range: &Range) -> Lines {
    syntax::line_of(text, range.start)..=syntax::line_of(text, range.end)
}

impl Edit {
    pub fn new(kind: Kind, file: &str, text: &str, range: Range, replacement: &str) -> Self {
        let start = text[..range.start].rfind('\n').map_or(0, |end| end + 1);
        let rest = text[range.end..].split('\n').next().unwrap_or_default();
        let mut new = [&text[start..range.start], replacement, rest].concat();
        // A dropped call leaves `();`, which a student would write as an empty line.
        if super::listing::without_comment(&new).trim() == "();" {
            new.clear();
        }
        let lines = lines_of(text, &range);
        let missing = lines
            .clone()
            .count()
            .saturating_sub(new.split('\n').count());
        Self {
            kind,
            form: Form::Replace,
            file: file.to_owned(),
            lines,
            text: new + &"\n".repeat(missing),
            looks_harmless: false,
        }
    }

    pub fn name(&self) -> String {
        format!("{} {:?} {}", self.file, self.lines, self.text)
    }

    pub fn holds(&self, at: &Location) -> bool {
        at.file == self.file && self.lines.contains(&at.line)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.file == other.file && self.lines.clone().any(|line| other.lines.contains(&line))
    }

    pub fn apply(&self, sources: &Sources) -> Sources {
        let mut lines = Vec::from_iter(sources[&self.file].split('\n'));
        let (first, last) = (*self.lines.start() as usize, *self.lines.end() as usize);
        lines.splice(first - 1..last, [self.text.as_str()]);
        let mut changed = sources.clone();
        changed.insert(self.file.clone(), lines.join("\n"));
        changed
    }
}

#[test]
fn every_edit_parses_and_moves_no_other_line() {
    let text = "\
impl Shelf {
    fn take(&self) {
        let mut count = self
            .count
            .lock()
            .unwrap();
        while *count == 0 {
            count = self.filled.wait(count).unwrap();
        }
        // Somebody may wait for room.
        *count -= 1;
        self.emptied
            .notify_all();
        self.takes.store(1, Release);
    }
}
";
    let sources = Sources::from([("src/lib.rs".to_owned(), text.to_owned())]);
    let manifest = include_str!("../../../../assignments/monitors/assignment.toml");
    let missing = scoring::Evidence::Missing {
        message: String::new(),
    };
    let assignment = scoring::Assignment::parse(manifest).unwrap();
    let edits = of(
        &sources,
        &scoring::score(&assignment, &Default::default(), &missing),
    );
    for edit in &edits {
        let changed = &edit.apply(&sources)["src/lib.rs"];
        syn::parse_file(changed).unwrap();
        assert_ne!(changed, text);
        assert_eq!(changed.lines().count(), text.lines().count(), "{edit:?}");
        for ((old, new), number) in text.lines().zip(changed.lines()).zip(1..) {
            assert!(old == new || edit.lines.contains(&number), "{edit:?}");
        }
    }
    let kinds = std::collections::BTreeSet::from_iter(edits.iter().map(|it| it.kind));
    assert_eq!(kinds.len(), 7, "{kinds:?}");
}
