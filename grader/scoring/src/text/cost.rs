//! What a diagnostic costs, in words. The words begin with the points, or with "nothing".

use super::words::{list, plural};
use crate::{AssignmentStatus, CheckStatus, Diagnostic, Loss, ScoredFinding, Severity, Topic};

/// Empty where there is nothing to say.
pub fn cost(diagnostic: &Diagnostic) -> String {
    let points = plural(diagnostic.points(), "point");
    match diagnostic.topic {
        Topic::Untested(result) if result.status == AssignmentStatus::Error => String::new(),
        Topic::Untested(result) => format!("{points}, all of `{}`", result.name),
        Topic::Unbuilt(part) | Topic::Unwritten(part) => {
            format!("{points}, all of `{}`", part.name)
        }
        Topic::Finding(finding) if diagnostic.points() == 0 => match diagnostic.losses.first() {
            Some(loss) => format!(
                "nothing more, since `{}` has no points left",
                loss.part.name
            ),
            None => of_rule(finding),
        },
        Topic::Finding(_) | Topic::Failures(..) => {
            let mut parts = Vec::from_iter(
                diagnostic
                    .losses
                    .iter()
                    .map(|it| format!("`{}`", it.part.name)),
            );
            parts.dedup();
            let total = format!("{points} of {}", list(&parts));
            match &shares(&diagnostic.losses)[..] {
                [(_, what)] => format!("{total}, for {what}"),
                shares => {
                    let shares = shares
                        .iter()
                        .map(|(points, what)| format!("{points} for {what}"));
                    format!("{total}: {}", list(&Vec::from_iter(shares)))
                }
            }
        }
    }
}

/// The points for the rule, for the failed checks and for the skipped ones.
fn shares(losses: &[Loss]) -> Vec<(u32, String)> {
    let kinds = [
        (None, ""),
        (Some(CheckStatus::Failed), "failed"),
        (Some(CheckStatus::Skipped), "skipped"),
    ];
    let share = |(status, word)| {
        let these = losses
            .iter()
            .filter(|it| it.check.map(|check| check.status) == status);
        let points: u32 = these.clone().map(|loss| loss.points).sum();
        let what = match Vec::from_iter(these.filter_map(|loss| loss.check))[..] {
            [] => "the rule".to_owned(),
            [check] => format!("the {word} check `{}`", check.name),
            ref checks => format!("{} {word} checks", checks.len()),
        };
        (points > 0).then_some((points, what))
    };
    let shares = Vec::from_iter(kinds.into_iter().filter_map(share));
    match shares.is_empty() {
        true => vec![(0, "checks that are worth nothing".to_owned())],
        false => shares,
    }
}

/// What the rule alone takes. Empty outside an assignment.
pub(super) fn of_rule(finding: &ScoredFinding) -> String {
    let Some(deduction) = finding.deduction else {
        return String::new();
    };
    let Some(part) = &finding.part else {
        return "nothing, since no part uses this code".into();
    };
    match (finding.severity, deduction) {
        (Severity::Advice, _) => "nothing: this is advice".into(),
        _ if finding.waived => "nothing for the rule: your instructor has waived it".into(),
        (_, 0) => format!("nothing more for the rule in `{part}`"),
        _ => format!("{} of `{part}`, for the rule", plural(deduction, "point")),
    }
}
