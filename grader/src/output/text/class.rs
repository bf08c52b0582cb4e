//! A class in a terminal: a line for each student, and a summary.

use crate::output::columns::{BOLD, PLAIN, columns, points, total};
use scoring::text::remarks::remarks;
use scoring::text::{plain, plural};
use scoring::{AssignmentStatus, Results, SubmissionResult};
use std::collections::BTreeMap;

/// How many students are named for one reason to look, before the rest are counted.
const NAMED: usize = 8;

pub fn table(results: &Results) -> String {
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
            Some(result) => points(result.score, result.max_score, result.why_no_score()),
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
pub fn summary(results: &Results) -> String {
    let percent = |submission: &SubmissionResult| {
        Some(submission.score? * 100.0 / f64::from(submission.max_score.max(1)))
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
