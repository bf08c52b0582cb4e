//! Charges each mistake to a part, and says what it costs.

use super::checks::{PartRun, State, order_of_showing};
use super::mistakes::{self, Violation};
use super::{Scorer, ranking};
use crate::{Finding, Outcome, Rule, ScoredFinding, Severity, SourceReport, Verdict};
use std::collections::BTreeSet;
use std::ptr;

pub struct Findings<'a> {
    pub shown: Vec<ScoredFinding>,
    /// For each of `shown`, the verdicts that it explains.
    verdicts: Vec<Vec<&'a Verdict>>,
}

impl Findings<'_> {
    fn behind(&self, verdict: &Verdict) -> impl Iterator<Item = &ScoredFinding> {
        let pairs = self.shown.iter().zip(&self.verdicts);
        pairs
            .filter(move |(_, explained)| explained.iter().any(|other| ptr::eq(*other, verdict)))
            .map(|(finding, _)| finding)
    }

    pub fn cause_of(&self, verdict: &Verdict) -> Option<Rule> {
        self.behind(verdict)
            .map(|finding| finding.rule)
            .find(|rule| !rule.is_advice())
    }
}

/// A finding outside any assignment, as `grader check` shows it: with no part and no deduction.
pub fn unscored(finding: &Finding, severity: Severity) -> ScoredFinding {
    ScoredFinding {
        rule: finding.rule,
        severity,
        part: None,
        at: finding.at.clone(),
        deduction: None,
        waived: false,
        message: finding.message.clone(),
        label: finding.label.clone(),
        related: finding.related.clone(),
        hint: finding.rule.hint().to_owned(),
        witnesses: vec![finding.witness],
        effect: None,
        trace: None,
        replay: None,
        hidden: false,
    }
}

/// Adds the verdict's remarks, and its hint if that is about the same rule.
pub(crate) fn with_advice_of(verdict: &Verdict, mut finding: ScoredFinding) -> ScoredFinding {
    let is_same = verdict.findings.first().map(|it| it.rule) == Some(finding.rule);
    if let Some(hint) = verdict.hint.as_ref().filter(|_| is_same) {
        finding.hint.clone_from(hint);
    }
    for remark in &verdict.remarks {
        if finding.marks().iter().all(|mark| *mark.at != remark.0) {
            finding.related.push(remark.clone());
        }
    }
    finding
}

impl Scorer<'_> {
    pub(super) fn findings<'a>(&self, source: &SourceReport, runs: &[PartRun<'a>]) -> Findings<'a> {
        let mistakes = ranking::keep_causes(mistakes::gather(source, runs), self.written);
        let mut charged = Vec::new();
        for mistake in &mistakes {
            let rule = mistake.finding.rule;
            let Some(severity) = self.rubric.severity(&self.written.name, rule) else {
                continue;
            };
            if rule.is_advice() && self.withholds(mistake, severity, &mistakes, runs) {
                continue;
            }
            if mistake.parts.is_empty() {
                // No part calls this code, so it is worth a word and no points.
                charged.push((runs.len(), mistake, Severity::Advice));
            }
            for index in charged_parts(mistake, &mistakes, source, runs) {
                charged.push((index, mistake, severity));
            }
        }
        charged.sort_by_key(|(index, mistake, severity)| {
            (*severity, *index, &mistake.finding.at, mistake.finding.rule)
        });

        let mut counted = BTreeSet::new();
        let mut findings = Findings {
            shown: Vec::new(),
            verdicts: Vec::new(),
        };
        for (index, mistake, severity) in charged {
            let mut finding = self.describe(mistake, severity, runs.get(index));
            if !counted.insert((index, finding.rule)) {
                finding.deduction = Some(0);
            }
            findings.shown.push(finding);
            findings.verdicts.push(mistake.verdicts.clone());
        }
        self.add_lints(source, runs, &mut findings.shown);
        findings
    }

    /// Advice is for code that works, and must not undo what a part asks for.
    fn withholds(
        &self,
        advice: &Violation,
        severity: Severity,
        all: &[Violation],
        runs: &[PartRun],
    ) -> bool {
        let mut parts = advice
            .parts
            .iter()
            .filter_map(|name| self.written.part(name));
        let asked_for = parts.any(|part| part.no_advice.contains(&advice.finding.rule));
        let mut runs = runs
            .iter()
            .filter(|run| advice.parts.contains(&run.part.name));
        let fails = runs.any(PartRun::has_failure)
            || all.iter().any(|other| {
                !other.finding.rule.is_advice() && !other.parts.is_disjoint(&advice.parts)
            });
        asked_for || (fails && severity == Severity::Advice)
    }

    fn describe(
        &self,
        mistake: &Violation,
        severity: Severity,
        run: Option<&PartRun>,
    ) -> ScoredFinding {
        let rule = mistake.finding.rule;
        let part = run.map(|run| run.part.name.clone());
        let waived = severity == Severity::Error
            && part
                .as_ref()
                .is_some_and(|part| self.appeals.waives(rule, part));
        let at_stake = match run {
            Some(run) if run.state == State::Tested && severity == Severity::Error && !waived => {
                run.part.points
            }
            _ => 0,
        };
        let percent = self.rubric.deduction(&self.written.name, rule);
        let schedule = mistake.schedules.iter().min_by_key(|verdict| {
            (
                verdict.hidden,
                Some(&verdict.part) != part.as_ref(),
                order_of_showing(verdict),
            )
        });
        let shown = match schedule {
            Some(verdict) => with_advice_of(verdict, unscored(&mistake.finding, severity)),
            None => unscored(&mistake.finding, severity),
        };
        ScoredFinding {
            deduction: Some((u64::from(at_stake) * u64::from(percent) / 100) as u32),
            waived,
            witnesses: mistake.witnesses.iter().copied().collect(),
            effect: schedule
                .filter(|verdict| verdict.outcome == Outcome::Failed)
                .map(|verdict| verdict.failure()),
            trace: schedule.and_then(|verdict| verdict.trace.clone()),
            replay: schedule.and_then(|verdict| verdict.public_replay()),
            hidden: schedule.is_some_and(|verdict| verdict.hidden),
            part: part.clone(),
            ..shown
        }
    }
}

/// Indices into `runs`: every part that reaches what is forbidden, else the first that shows it.
fn charged_parts(
    mistake: &Violation,
    all: &[Violation],
    source: &SourceReport,
    runs: &[PartRun],
) -> Vec<usize> {
    let rule = mistake.finding.rule;
    let function = source.function_at(&mistake.finding.at);
    // Another part's tests may put the same mistake on another line of the code that they share.
    let shown_elsewhere = |part: &String| {
        !mistake.in_source()
            && function.is_some_and(|function| function.parts.contains(part))
            && all
                .iter()
                .any(|other| other.finding.rule == rule && other.parts.contains(part))
    };
    let showing = (0..runs.len()).filter(|index| {
        let name = &runs[*index].part.name;
        runs[*index].state != State::NotImplemented
            && (mistake.parts.contains(name) || shown_elsewhere(name))
    });
    match rule {
        Rule::ForbiddenApi => showing.collect(),
        _ => showing
            .min_by_key(|index| runs[*index].state != State::Tested)
            .into_iter()
            .collect(),
    }
}
