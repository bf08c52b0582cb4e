//! Markdown for a job summary or a release's text. A student's text stands only in code blocks.

use super::Graded;
use super::plain::{cut, fraction, unstyled};
use scoring::text::remarks::remarks;
use scoring::text::{self, plain, plain_lines, plural};
use scoring::{AssignmentResult, AssignmentStatus, CheckStatus, PartResult, SubmissionResult};

/// A release's text may have 125,000 characters, and a job summary 1 MiB.
const BYTES: usize = 100_000;
const BLOCK_BYTES: usize = 12_000;

pub fn render(graded: &Graded) -> String {
    let (mut page, pieces, noun) = match &graded.results.submissions[..] {
        [only] => (scores(only), details(graded, only), "diagnostic"),
        class => {
            let head = "| student | score | remarks |\n|---|--:|---|\n";
            (
                head.to_owned(),
                class.iter().map(student_row).collect(),
                "student",
            )
        }
    };
    for (index, piece) in pieces.iter().enumerate() {
        if page.len() + piece.len() > BYTES {
            return page
                + &format!(
                    "\n{} left out for length.\n",
                    plural((pieces.len() - index) as u64, noun)
                );
        }
        page += piece;
    }
    page
}

fn student_row(student: &SubmissionResult) -> String {
    let score = fraction(student.score, student.max_score);
    format!(
        "| {} | {score} | {} |\n",
        literal(&student.id),
        literal(&remarks(student))
    )
}

fn scores(submission: &SubmissionResult) -> String {
    let mut page = format!(
        "## Score: {}\n\n",
        fraction(submission.score, submission.max_score)
    );
    page += "| | points | |\n|---|--:|---|\n";
    for result in &submission.assignments {
        let score = fraction(result.score, result.max_score);
        page += &format!(
            "| **{}** | **{score}** | {} |\n",
            literal(&result.name),
            standing(result)
        );
        let parts = result
            .parts
            .iter()
            .filter(|_| result.status == AssignmentStatus::Graded);
        for part in parts {
            let (name, state) = (literal(&part.name), state(result, part));
            page += &format!("| {name} | {}/{} | {state} |\n", part.score, part.max_score);
        }
        for adjustment in &result.adjustments {
            let points = adjustment
                .points
                .map_or("pending".to_owned(), |points| format!("{points:+}"));
            page += &format!("| | {points} | {} |\n", literal(&adjustment.text));
        }
    }
    page
}

fn standing(result: &AssignmentResult) -> &'static str {
    match result.status {
        AssignmentStatus::Graded => "",
        AssignmentStatus::CompileError => "does not compile",
        AssignmentStatus::Missing => "missing",
        AssignmentStatus::Rejected => "refused",
        AssignmentStatus::Error => "the grader failed; this is not a zero",
    }
}

fn state(result: &AssignmentResult, part: &PartResult) -> String {
    let count = |status| {
        part.checks
            .iter()
            .filter(|check| check.status == status)
            .count()
    };
    if count(CheckStatus::NotImplemented) > 0 {
        return "not written yet".to_owned();
    }
    let mark = if part.score == part.max_score {
        "✅"
    } else {
        "❌"
    };
    let mut state = format!(
        "{mark} {} of {} checks pass",
        count(CheckStatus::Passed),
        part.checks.len()
    );
    for finding in result
        .findings
        .iter()
        .filter(|it| it.part.as_ref() == Some(&part.name))
    {
        if let Some(points @ 1..) = finding.deduction {
            state += &format!("; `{}` costs {points}", finding.rule.name());
        }
    }
    state
}

fn details(graded: &Graded, submission: &SubmissionResult) -> Vec<String> {
    let mut pieces = Vec::new();
    for result in &submission.assignments {
        let mut heading = format!("\n### {}\n", literal(&result.name));
        for block in text::diagnostics(result, graded.sources(&submission.id, &result.name)) {
            pieces.push(std::mem::take(&mut heading) + &fenced(&unstyled(&block)));
        }
    }
    pieces
}

/// A code block whose fence is longer than any in the text.
fn fenced(text: &str) -> String {
    let text = cut(plain_lines(text), BLOCK_BYTES);
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("\n{fence}text\n{}\n{fence}\n", text.trim_end())
}

/// Text for a table's cell, with no markup in it.
fn literal(text: &str) -> String {
    let escape = |c: char| match c.is_ascii_punctuation() && !"-,".contains(c) {
        true => format!("\\{c}"),
        false => c.to_string(),
    };
    plain(text).chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_end_its_block_or_its_cell() {
        assert_eq!(fenced("a\n````\n# b"), "\n`````text\na\n````\n# b\n`````\n");
        assert_eq!(literal("a|<b>\n[c](d)"), r"a\|\<b\> \[c\]\(d\)");
    }
}
