//! Keeps a hidden test's schedule, sizes and messages out of a result.
//!
//! The promise, the rule, the line and the hint stay.

use crate::{Analysis, AssignmentResult, Verdict};

const FAILS: &str = "a hidden test fails, which tries the same promise with other sizes";

/// `verdicts` are those that the result was scored from.
pub(crate) fn hidden_tests(result: &mut AssignmentResult, verdicts: &[Verdict]) {
    let is_public = |message: &str| {
        verdicts
            .iter()
            .any(|it| !it.hidden && it.message == message)
    };
    let secrets: Vec<_> = verdicts
        .iter()
        .filter(|it| it.hidden && !it.message.is_empty() && !is_public(&it.message))
        .filter_map(|it| it.message.lines().next())
        .collect();
    // A note on a pass and a reason for review end in the verdict's own words.
    let cut_secret = |text: &mut String| {
        if let Some(start) = secrets.iter().filter_map(|it| text.find(it)).min() {
            text.replace_range(start.., "(the words of a hidden test are not shown)");
        }
    };
    for check in result.parts.iter_mut().flat_map(|part| &mut part.checks) {
        if check.hidden {
            check.message = match check.place_of_failure() {
                Some((at, _)) => format!("{FAILS}\nit ends at {}:{}", at.file, at.line),
                None => FAILS.to_owned(),
            };
            (check.trace, check.coverage) = (None, None);
            check.related.clear();
        } else {
            cut_secret(&mut check.message);
        }
    }
    result.review.iter_mut().for_each(cut_secret);
    for finding in result.findings.iter_mut().filter(|finding| finding.hidden) {
        (finding.trace, finding.effect) = (None, None);
        if !finding.witnesses.contains(&Analysis::Source) {
            finding.message = "a hidden test shows this rule broken".to_owned();
            finding.label = "here".to_owned();
            finding.related.clear();
        }
    }
}
