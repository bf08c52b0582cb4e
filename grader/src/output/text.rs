//! Results for a terminal: everything about one submission, or a line for each of a class.

use super::Graded;
use crate::term::Change;
use anstyle::{AnsiColor, Style};
use report::text::{plain, plural};
use report::{
    Adjustment, AdjustmentKind, AssignmentResult, AssignmentStatus, CheckStatus, Results, Severity,
    SubmissionResult,
};
use std::collections::BTreeMap;
use unicode_width::UnicodeWidthStr;

const BOLD: Style = Style::new().bold();
const PLAIN: Style = Style::new();
/// How many students are named for one reason to look, before the rest are counted.
const NAMED: usize = 8;

pub fn render(graded: &Graded) -> String {
    let [submission] = &graded.results.submissions[..] else {
        return class_table(&graded.results) + &class_summary(&graded.results);
    };
    let describe = |result: &AssignmentResult| {
        let adjustments = result
            .adjustments
            .iter()
            .map(|adjustment| format!("  {}\n", adjusted(adjustment)));
        report::text::assignment(result, graded.sources(&submission.id, &result.name))
            + &adjustments.collect::<String>()
    };
    let mut blocks: Vec<_> = submission.assignments.iter().map(describe).collect();
    if blocks.len() > 1 {
        blocks.push(format!("{BOLD}total{BOLD:#} {}\n", total(submission).0));
    }
    blocks.join("\n")
}

fn adjusted(adjustment: &Adjustment) -> String {
    let points = adjustment
        .points
        .filter(|points| *points != 0 && adjustment.kind != AdjustmentKind::Written);
    let points = points
        .map(|points| format!(" ({points:+})"))
        .unwrap_or_default();
    let reason = adjustment
        .reason
        .as_ref()
        .map(|reason| format!(": {reason}"))
        .unwrap_or_default();
    let author = adjustment
        .author
        .as_ref()
        .map(|author| format!(" [{author}]"))
        .unwrap_or_default();
    plain(&format!("{}{points}{reason}{author}", adjustment.text))
}

type Cell = (String, Style);

fn points(score: Option<u32>, most: u32, is_pending: bool) -> Cell {
    let color = match score {
        Some(score) if score >= most => AnsiColor::Green,
        Some(0) => AnsiColor::Red,
        _ => AnsiColor::Yellow,
    };
    let none = if is_pending { "pending" } else { "error" };
    (
        score.map_or(none.to_owned(), |score| format!("{score}/{most}")),
        color.on_default(),
    )
}

fn total(submission: &SubmissionResult) -> Cell {
    points(
        submission.score,
        submission.max_score,
        submission
            .assignments
            .iter()
            .any(AssignmentResult::is_pending),
    )
}

/// Pads every column but the last; those in `right` to the right.
fn columns(rows: &[Vec<Cell>], right: std::ops::Range<usize>) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].0.width())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let cell = |(column, (text, style)): (usize, &Cell)| {
        let padding = " ".repeat(widths[column] - text.width());
        match right.contains(&column) {
            true => format!("{padding}{style}{text}{style:#}"),
            false => format!("{style}{text}{style:#}{padding}"),
        }
    };
    let line = |row: &Vec<Cell>| {
        row.iter()
            .enumerate()
            .map(cell)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}

fn class_table(results: &Results) -> String {
    let mut by_most_held: Vec<_> = results.submissions.iter().collect();
    by_most_held.sort_by_key(|submission| std::cmp::Reverse(submission.assignments.len()));
    let mut names: Vec<&str> = Vec::new();
    for result in by_most_held
        .iter()
        .flat_map(|submission| &submission.assignments)
    {
        if !names.contains(&result.name.as_str()) {
            names.push(&result.name);
        }
    }
    let own_name = |submission: &SubmissionResult| {
        submission
            .name
            .clone()
            .filter(|name| *name != submission.id)
    };
    let has_names = results
        .submissions
        .iter()
        .any(|submission| own_name(submission).is_some());
    let has_total = names.len() > 1;

    let titles = ["id"]
        .into_iter()
        .chain(has_names.then_some("name"))
        .chain(names.iter().copied());
    let titles = titles.chain(has_total.then_some("total")).chain(["notes"]);
    let mut rows = vec![
        titles
            .map(|title| {
                (
                    title.to_owned(),
                    if title == "notes" { PLAIN } else { BOLD },
                )
            })
            .collect::<Vec<_>>(),
    ];
    for submission in &results.submissions {
        let score = |name: &&str| match submission
            .assignments
            .iter()
            .find(|result| result.name == *name)
        {
            Some(result) => points(result.score, result.max_score, result.is_pending()),
            None => ("-".to_owned(), PLAIN),
        };
        let mut row = vec![(plain(&submission.id), PLAIN)];
        row.extend(has_names.then(|| (plain(&own_name(submission).unwrap_or_default()), PLAIN)));
        row.extend(
            names
                .iter()
                .map(score)
                .chain(has_total.then(|| total(submission))),
        );
        row.push((remarks(submission), PLAIN));
        rows.push(row);
    }
    columns(&rows, 1 + usize::from(has_names)..rows[0].len() - 1)
}

/// The count, the mean, and who needs a person's look.
fn class_summary(results: &Results) -> String {
    let percent = |submission: &SubmissionResult| {
        Some(f64::from(submission.score?) * 100.0 / f64::from(submission.max_score.max(1)))
    };
    let is_handed_in = |submission: &&SubmissionResult| {
        submission
            .assignments
            .iter()
            .any(|result| result.status != AssignmentStatus::Missing)
    };
    let percents: Vec<_> = results
        .submissions
        .iter()
        .filter(is_handed_in)
        .filter_map(percent)
        .collect();
    let mut text = format!(
        "\n{}",
        plural(results.submissions.len() as u64, "submission")
    );
    if !percents.is_empty() {
        text += &format!(
            "; the mean is {:.0}%, of the {} handed in and scored",
            percents.iter().sum::<f64>() / percents.len() as f64,
            percents.len()
        );
    }
    let mut reasons: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for submission in &results.submissions {
        for result in &submission.assignments {
            for why in &result.review {
                reasons
                    .entry((&result.name, why))
                    .or_default()
                    .push(submission.id.as_str());
            }
        }
    }
    if !reasons.is_empty() {
        text += &format!("\n\n{BOLD}to look at{BOLD:#}");
    }
    let mut reasons: Vec<_> = reasons.into_iter().collect();
    reasons.sort_by_key(|(_, ids)| ids[0]);
    for ((assignment, why), ids) in reasons {
        let more = if ids.len() > NAMED {
            format!(" and {} more", ids.len() - NAMED)
        } else {
            String::new()
        };
        text += "\n";
        text += &plain(&format!(
            "  {}{more} ({assignment}): {why}",
            ids[..ids.len().min(NAMED)].join(", ")
        ));
    }
    text + "\n"
}

/// Why points were lost, in a few words.
pub fn remarks(submission: &SubmissionResult) -> String {
    let of = |result: &AssignmentResult| {
        let words = losses(result).join(", ");
        let prefix = if submission.assignments.len() > 1 {
            format!("{}: ", result.name)
        } else {
            String::new()
        };
        (!words.is_empty()).then(|| prefix + &words)
    };
    submission
        .assignments
        .iter()
        .filter_map(of)
        .collect::<Vec<_>>()
        .join("; ")
}

fn losses(result: &AssignmentResult) -> Vec<String> {
    let mut words: Vec<String> = match result.status {
        AssignmentStatus::Graded if result.parts.iter().all(report::PartResult::is_unbuilt) => {
            return vec!["no part builds".into()];
        }
        AssignmentStatus::Graded => Vec::new(),
        AssignmentStatus::CompileError => return vec!["does not compile".into()],
        AssignmentStatus::Missing => return vec!["missing".into()],
        AssignmentStatus::Refused => return vec!["refused".into()],
        AssignmentStatus::Error => return vec!["the grader's error".into()],
    };
    for finding in result
        .findings
        .iter()
        .filter(|finding| finding.severity == Severity::Error && !finding.waived)
    {
        if !words.contains(&finding.rule.to_string()) {
            words.push(finding.rule.to_string());
        }
    }
    let is_unwritten = |part: &&report::PartResult| {
        part.checks
            .iter()
            .any(|check| check.status == CheckStatus::NotImplemented)
    };
    let unwritten: Vec<_> = result
        .parts
        .iter()
        .filter(is_unwritten)
        .map(|part| part.name.as_str())
        .collect();
    for part in result.parts.iter().filter(|part| !is_unwritten(part)) {
        if part
            .checks
            .iter()
            .any(|check| check.status == CheckStatus::Failed && check.cause.is_none())
        {
            words.push(format!(
                "{} {}",
                part.name,
                if part.is_unbuilt() {
                    "does not build"
                } else {
                    "fails"
                }
            ));
        }
    }
    match unwritten.len() {
        0 => {}
        count if count == result.parts.len() => words.push("not begun".into()),
        _ => words.push(format!("{} not written", unwritten.join(" and "))),
    }
    if result
        .adjustments
        .iter()
        .any(|adjustment| adjustment.kind == AdjustmentKind::Late)
    {
        words.push("late".into());
    }
    words
}

/// One line for a platform's comment field.
pub fn summary(result: &AssignmentResult) -> String {
    let parts: Vec<_> = result
        .parts
        .iter()
        .map(|part| format!("{} {}/{}", part.name, part.score, part.max_score))
        .collect();
    let sentences = [parts.join(", "), losses(result).join(", ")]
        .into_iter()
        .chain(result.adjustments.iter().map(adjusted));
    sentences
        .filter(|sentence| !sentence.is_empty())
        .collect::<Vec<_>>()
        .join("; ")
}

/// Each changed score, with its cause.
pub fn changes(changes: &[Change]) -> String {
    let row = |change: &Change| {
        let cells = [
            "",
            &change.id,
            &change.assignment,
            &change.before,
            "->",
            &change.after,
            &change.cause,
        ];
        cells.map(|text| (plain(text), PLAIN)).to_vec()
    };
    match changes.len() {
        0 => "no earlier score changed\n".to_owned(),
        count => format!(
            "{BOLD}{} changed{BOLD:#}\n{}",
            plural(count as u64, "score"),
            columns(&changes.iter().map(row).collect::<Vec<_>>(), 3..6)
        ),
    }
}
