//! A result in a few words, for a table's cell or a comment field.

use super::plain;
use crate::{
    Adjustment, AdjustmentKind, AssignmentResult, AssignmentStatus, CheckStatus, Severity,
    SubmissionResult,
};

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

/// The word that stands in place of a total that is `None`.
pub fn why_no_total(submission: &SubmissionResult) -> &'static str {
    let without_score = submission
        .assignments
        .iter()
        .filter(|it| it.score.is_none());
    let mut words = without_score.map(AssignmentResult::why_no_score);
    words.find(|word| *word != "excused").unwrap_or("excused")
}

fn losses(result: &AssignmentResult) -> Vec<String> {
    let mut words: Vec<String> = match result.status {
        _ if result.has(AdjustmentKind::Excused) => return vec!["excused".into()],
        _ if result.has(AdjustmentKind::Set) => return vec!["set by hand".into()],
        AssignmentStatus::Missing if result.has(AdjustmentKind::Held) => {
            return vec!["no answer found".into()];
        }
        AssignmentStatus::Graded if result.parts.iter().all(crate::PartResult::is_unbuilt) => {
            return vec!["no part builds".into()];
        }
        AssignmentStatus::Graded => Vec::new(),
        AssignmentStatus::CompileError => return vec!["does not compile".into()],
        AssignmentStatus::Missing => return vec!["missing".into()],
        AssignmentStatus::Rejected => return vec!["refused".into()],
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
    let is_unwritten = |part: &&crate::PartResult| {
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

pub fn adjusted(adjustment: &Adjustment) -> String {
    let points = adjustment
        .points
        .filter(|points| *points != 0.0 && adjustment.kind != AdjustmentKind::Written);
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
