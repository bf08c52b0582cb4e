//! A card for each thing to look at: a broken rule, a failed check, a part that does not build.

use super::{Section, kind};
use crate::pages::timeline;
use minijinja::{Value, context};
use scoring::{CheckResult, CheckStatus, PartResult, ScoredFinding, Trace, text};

impl Section<'_> {
    pub(super) fn finding_cards(&self, wanted: impl Fn(&ScoredFinding) -> bool) -> Vec<Value> {
        let card = |(index, finding): (usize, &ScoredFinding)| {
            let marks = finding.marks();
            let explanation = finding.rule.explanation();
            context! {
                id => self.card_id(finding),
                kind => kind(finding),
                tag => finding.rule.name(),
                open => true,
                headline => &finding.message,
                place => self.place(&finding.at),
                excerpt => self.excerpt(&marks),
                timeline => finding.trace.as_ref().map(|trace| self.timeline(trace)),
                effect => finding.effect.as_deref(),
                cost => text::finding_cost(self.work.result, index),
                hint => &finding.hint,
                replay => finding.replay.as_deref().map(text::replay_command),
                rule => context! { summary => explanation.summary(), why => explanation.why() },
            }
        };
        self.findings()
            .filter(|(_, finding)| wanted(finding))
            .map(card)
            .collect()
    }

    /// Every failing schedule that no finding shows. Only the first that no rule explains is open.
    pub(super) fn check_cards(&self, part: &PartResult) -> Vec<Value> {
        if part.is_unbuilt() {
            return vec![context! {
                kind => "failed",
                tag => &part.name,
                open => true,
                headline => format!("the tests of `{}` do not build against this answer", part.name),
                detail => &part.checks[0].message,
                cost => format!("all {} of `{}`", text::plural(part.max_score, "point"), part.name),
            }];
        }
        let is_shown = |check: &CheckResult| {
            let mut findings = self.work.result.findings.iter();
            check.cause.is_some()
                && (check.trace.is_none() || findings.any(|finding| finding.trace == check.trace))
        };
        let failed = part
            .checks
            .iter()
            .filter(|check| check.status == CheckStatus::Failed);
        let mut failed: Vec<_> = failed.filter(|check| !is_shown(check)).collect();
        failed.sort_by_key(|check| (check.cause.is_some(), check.difficulty()));
        let card = |(index, check): (usize, &CheckResult)| {
            let (headline, detail) = check.headline_and_detail();
            let marks = Vec::from_iter(check.place_of_failure());
            context! {
                kind => "failed",
                tag => format!("{}/{}", part.name, check.name),
                open => index == 0 && check.cause.is_none(),
                headline,
                detail,
                place => marks.first().map(|(at, _)| self.place(at)),
                excerpt => self.excerpt(&marks),
                timeline => check.trace.as_ref().map(|trace| self.timeline(trace)),
                promise => &check.promise,
                cause => check.cause.map(|rule| rule.name()),
                cost => format!("{} of `{}`", text::plural(check.max_score, "point"), part.name),
                hint => check.hint.as_deref(),
                replay => check.replay.as_deref().map(text::replay_command),
            }
        };
        failed.into_iter().enumerate().map(card).collect()
    }

    fn timeline(&self, trace: &Trace) -> Value {
        timeline::timeline(trace, |at| self.place(at))
    }
}
