//! Results as text without colour, cut to a platform's limits.

use scoring::{AssignmentResult, AssignmentStatus, PartResult, Sources, SubmissionResult, text};
use std::fmt::Display;

const CUT: &str = "\n... (cut short)\n";

pub fn unstyled(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

/// At most `bytes` long, with a note if something is left out.
pub fn cut(mut text: String, bytes: usize) -> String {
    if text.len() > bytes {
        text.truncate(text.floor_char_boundary(bytes.saturating_sub(CUT.len())));
        text += CUT;
    }
    text
}

/// "70/100", or "no score".
pub fn fraction(score: Option<impl Display>, most: u32) -> String {
    score.map_or("no score".to_owned(), |score| format!("{score}/{most}"))
}

/// What a platform that adds up its tests gets as one test.
pub struct PartTest {
    pub name: String,
    pub score: u32,
    pub max_score: u32,
    pub passed: bool,
    /// Everything that is wrong with the part.
    pub text: String,
}

/// A test for each part of each assignment. Their texts share `bytes` between them.
pub fn part_tests<'a>(
    submission: &SubmissionResult,
    sources: impl Fn(&str) -> &'a Sources,
    bytes: usize,
) -> Vec<PartTest> {
    let parts = submission
        .assignments
        .iter()
        .flat_map(|result| result.parts.iter().map(move |part| (result, part)));
    let share = bytes / parts.clone().count().max(1);
    let test = |(result, part): (&AssignmentResult, &PartResult)| PartTest {
        name: format!("{}/{}", result.name, part.name),
        score: part.score,
        max_score: part.max_score,
        passed: result.status == AssignmentStatus::Graded && part.score == part.max_score,
        text: cut(of_part(result, part, sources(&result.name)), share),
    };
    parts.map(test).collect()
}

/// What `grader grade` would print if the assignment had no other part.
pub fn of_part(result: &AssignmentResult, part: &PartResult, sources: &Sources) -> String {
    let is_first = result
        .parts
        .first()
        .is_some_and(|first| first.name == part.name);
    let mut findings = result.findings.clone();
    findings.retain(|finding| {
        finding
            .part
            .as_ref()
            .map_or(is_first, |name| *name == part.name)
    });
    let mut alone = AssignmentResult {
        name: result.name.clone(),
        status: result.status,
        score: result.score.map(|_| part.score.into()),
        max_score: part.max_score,
        message: result.message.clone(),
        parts: vec![part.clone()],
        findings,
        adjustments: Vec::new(),
        review: Vec::new(),
        notes: result.notes.clone(),
        graded: None,
        timing: None,
    };
    if !is_first && result.status == AssignmentStatus::CompileError {
        alone.message = format!(
            "see the compiler's message under `{}`",
            result.parts[0].name
        );
    }
    let mut blocks = text::diagnostics(&alone, sources);
    // Its first line is the assignment's.
    let points = text::scores(&alone);
    blocks.extend(points.split_once('\n').map(|(_, part)| part.to_owned()));
    unstyled(blocks.join("\n").trim_end())
}
