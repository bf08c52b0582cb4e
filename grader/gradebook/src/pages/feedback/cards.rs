//! A card for each thing to look at: a broken rule, a failed check, a part that does not build.

use super::{Section, kind};
use crate::pages::timeline;
use minijinja::{Value, context};
use scoring::text::{self, Commands};
use scoring::{
    CheckResult, CheckStatus, Diagnostic, Focus, Mark, PartResult, ScoredFinding, Topic, Trace,
};

impl Section<'_> {
    /// The diagnostic's own card, which alone has its cost. A closed card follows for each other
    /// failing schedule that it explains.
    pub(super) fn cards(&self, diagnostic: &Diagnostic) -> Vec<Value> {
        let cost = text::cost(diagnostic);
        let (first, shown) = match &diagnostic.topic {
            // The notice at the top of the section says it.
            Topic::Untested(_) => return Vec::new(),
            Topic::Finding(finding) => (self.finding_card(finding, cost), &finding.trace),
            Topic::Failures(part, checks) => (
                self.check_card(part, checks[0], Some(cost)),
                &checks[0].trace,
            ),
            Topic::Unbuilt(part) => return vec![self.unbuilt_card(part, cost)],
            Topic::Unwritten(part) => {
                return vec![context! {
                    kind => "unwritten", tag => &part.name, open => false, cost,
                    headline => &part.checks[0].message,
                }];
            }
        };
        let is_new = |check: &CheckResult| match &diagnostic.topic {
            Topic::Failures(_, checks) => check.name != checks[0].name,
            _ => check.trace.is_some() && check.trace != *shown,
        };
        let failed = diagnostic.losses.iter().filter_map(|loss| {
            let check = loss
                .check
                .filter(|it| it.status == CheckStatus::Failed && is_new(it))?;
            Some((loss.part, check))
        });
        let mut failed = Vec::from_iter(failed);
        failed.sort_by_key(|(_, check)| check.difficulty());
        let others = failed
            .into_iter()
            .map(|(part, check)| self.check_card(part, check, None));
        [first].into_iter().chain(others).collect()
    }

    fn finding_card(&self, finding: &ScoredFinding, cost: String) -> Value {
        let explanation = finding.rule.explanation();
        context! {
            id => self.card_id(finding),
            kind => kind(finding),
            tag => finding.rule.name(),
            open => true,
            headline => &finding.message,
            place => self.place(&finding.at),
            excerpt => self.excerpt(&finding.marks()),
            timeline => self.timeline(&finding.trace, &Focus::of_finding(finding)),
            effect => finding.effect.as_deref(),
            cost,
            hint => &finding.hint,
            replay => finding.replay.as_deref().map(|token| Commands::default().replay(token)),
            rule => context! {
                summary => explanation.summary(),
                why => explanation.why(),
                command => Commands::default().explain(finding.rule),
            },
        }
    }

    fn check_card(&self, part: &PartResult, check: &CheckResult, cost: Option<String>) -> Value {
        let (headline, detail) = check.headline_and_detail();
        let marks = check.marks();
        context! {
            kind => "failed",
            tag => format!("{}/{}", part.name, check.name),
            open => cost.is_some(),
            is_further => cost.is_none(),
            headline,
            note => detail,
            place => marks.first().map(|mark| self.place(mark.at)),
            excerpt => self.excerpt(&marks),
            timeline => self.timeline(&check.trace, &Focus::of_check(check)),
            promise => &check.promise,
            cause => check.cause.map(|rule| rule.name()),
            cost,
            hint => check.hint.as_deref(),
            replay => check.replay.as_deref().map(|token| Commands::default().replay(token)),
        }
    }

    fn unbuilt_card(&self, part: &PartResult, cost: String) -> Value {
        let check = &part.checks[0];
        let fault = check.related.first().map(|place| Mark {
            is_fault: true,
            ..Mark::context(place)
        });
        context! {
            kind => "failed",
            tag => &part.name,
            open => true,
            headline => format!("the tests of `{}` do not build against this answer", part.name),
            detail => &check.message,
            place => fault.map(|mark| self.place(mark.at)),
            excerpt => self.excerpt(fault.as_slice()),
            cost,
        }
    }

    fn timeline(&self, trace: &Option<Trace>, focus: &Focus) -> Option<Value> {
        Some(timeline::timeline(trace.as_ref()?, focus, |at| {
            self.place(at)
        }))
    }
}
