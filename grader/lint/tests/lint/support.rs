//! Small answers and assignments.

use grader_lint::examine;
use scoring::{Assignment, Facility, Finding, Kind, Part, SourceReport, Sources};

/// An answer from its text, in which a line `//// src/x.rs` starts another file.
pub fn sources(text: &str) -> Sources {
    let mut pieces = text.split("//// ");
    let root = ("src/lib.rs", pieces.next().unwrap());
    let others = pieces.map(|piece| piece.split_once('\n').unwrap());
    (others.chain([root]))
        .map(|(path, text)| (path.to_owned(), text.to_owned()))
        .collect()
}

/// An assignment with a part for each item, named after it.
pub fn assignment(kind: Kind, items: &[&str], forbid: &[Facility]) -> Assignment {
    let part = |item: &&str| Part {
        name: item.to_string(),
        points: 10,
        items: vec![item.to_string()],
        signature: String::new(),
        built_on: Vec::new(),
        kind: None,
        forbid: Vec::new(),
        no_advice: Vec::new(),
        checks: Vec::new(),
    };
    Assignment {
        name: "sample".to_owned(),
        title: "Sample".to_owned(),
        order: 1,
        kind,
        forbid: forbid.to_vec(),
        parts: items.iter().map(part).collect(),
    }
}

#[track_caller]
pub fn report(text: &str, assignment: &Assignment) -> SourceReport {
    examine(&sources(text), assignment)
        .unwrap_or_else(|rejections| panic!("{rejections:?}\n{text}"))
}

/// What the source decides, and what it only suggests.
pub fn findings_and_lints(report: SourceReport) -> Vec<Finding> {
    let mut all = [report.findings, report.lints].concat();
    all.sort_by(|a, b| (&a.at, a.rule).cmp(&(&b.at, b.rule)));
    all
}

/// Why the answer is rejected; empty if it is not.
pub fn rejection(text: &str) -> String {
    let result = examine(&sources(text), &assignment(Kind::Monitor, &["A"], &[]));
    let messages = result
        .err()
        .into_iter()
        .flatten()
        .map(|rejection| rejection.message);
    messages.collect::<Vec<_>>().join("\n")
}
