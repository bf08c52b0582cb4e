//! Divides a result into the things to fix. Each lost point belongs to exactly one of them.
//!
//! The terminal, the feedback page and the annotations all show this list, in this order.

use crate::{
    AssignmentResult, AssignmentStatus, CheckResult, CheckStatus, PartResult, Rule, ScoredFinding,
    Severity,
};

/// One thing to fix, and the points that are lost because of it.
#[derive(Debug)]
pub struct Diagnostic<'a> {
    pub topic: Topic<'a>,
    pub losses: Vec<Loss<'a>>,
}

#[derive(Debug)]
pub enum Topic<'a> {
    /// The whole answer, which was not tested.
    Untested(&'a AssignmentResult),
    /// A broken rule, or advice.
    Finding(&'a ScoredFinding),
    /// The failures of one part that no rule explains, the simplest first. One mistake is usually
    /// behind them all.
    Failures(&'a PartResult, Vec<&'a CheckResult>),
    /// A part whose tests do not build.
    Unbuilt(&'a PartResult),
    /// A part that reaches a `todo!()`.
    Unwritten(&'a PartResult),
}

#[derive(Debug, Clone, Copy)]
pub struct Loss<'a> {
    pub part: &'a PartResult,
    /// `None` for the deduction of a rule.
    pub check: Option<&'a CheckResult>,
    /// A deduction takes only what the part's checks have left, so this can be less than it.
    pub points: u32,
}

impl Diagnostic<'_> {
    pub fn points(&self) -> u32 {
        self.losses.iter().map(|loss| loss.points).sum()
    }

    /// Whether it is something wrong, and neither advice nor work that is still to do.
    pub fn is_fault(&self) -> bool {
        match self.topic {
            Topic::Finding(finding) => finding.severity == Severity::Error,
            Topic::Unwritten(_) => false,
            _ => true,
        }
    }

    fn finding(&self) -> Option<&ScoredFinding> {
        match self.topic {
            Topic::Finding(finding) => Some(finding),
            _ => None,
        }
    }
}

impl AssignmentResult {
    /// The things to fix, part by part, with causes before symptoms. Advice comes last.
    pub fn diagnostics(&self) -> Vec<Diagnostic<'_>> {
        let mut list = List::default();
        if self.status != AssignmentStatus::Graded {
            let index = list.push(Topic::Untested(self));
            if self.status != AssignmentStatus::Error {
                self.parts
                    .iter()
                    .for_each(|part| list.charge_checks(part, |_| index));
            }
        }
        let errors = self
            .findings
            .iter()
            .filter(|it| it.severity == Severity::Error);
        for part in &self.parts {
            let own = errors
                .clone()
                .filter(|it| it.part.as_ref() == Some(&part.name));
            let mut left: u32 = part.checks.iter().map(|check| check.score).sum();
            for finding in own {
                let index = list.place_of(finding);
                let deduction = finding.deduction.unwrap_or(0);
                if deduction > 0 {
                    let points = deduction.min(left);
                    left -= points;
                    list.0[index].losses.push(Loss {
                        part,
                        check: None,
                        points,
                    });
                }
            }
            if self.status == AssignmentStatus::Graded {
                list.add_checks(part);
            }
        }
        for finding in &self.findings {
            list.place_of(finding);
        }
        list.0
    }
}

#[derive(Default)]
struct List<'a>(Vec<Diagnostic<'a>>);

impl<'a> List<'a> {
    fn push(&mut self, topic: Topic<'a>) -> usize {
        self.0.push(Diagnostic {
            topic,
            losses: Vec::new(),
        });
        self.0.len() - 1
    }

    /// Adds the finding if it is new. What is forbidden has one finding for each part, and is shown once.
    fn place_of(&mut self, finding: &'a ScoredFinding) -> usize {
        let is_same =
            |known: &ScoredFinding| (known.rule, &known.at) == (finding.rule, &finding.at);
        let known = self
            .0
            .iter()
            .position(|it| it.finding().is_some_and(is_same));
        known.unwrap_or_else(|| self.push(Topic::Finding(finding)))
    }

    /// The finding of this rule in the part, or else in the nearest part before it.
    fn explaining(&self, rule: Rule, part: &PartResult) -> Option<usize> {
        let of_rule = |it: &Diagnostic| it.finding().is_some_and(|it| it.rule == rule);
        let is_own = |it: &Diagnostic| {
            it.losses.iter().any(|loss| loss.part.name == part.name)
                || it.finding().and_then(|it| it.part.as_ref()) == Some(&part.name)
        };
        let own = self.0.iter().position(|it| of_rule(it) && is_own(it));
        own.or_else(|| self.0.iter().rposition(of_rule))
    }

    fn add_checks(&mut self, part: &'a PartResult) {
        let with = |status| part.checks.iter().filter(move |it| it.status == status);
        if part.is_unbuilt() || with(CheckStatus::NotImplemented).next().is_some() {
            let index = self.push(match part.is_unbuilt() {
                true => Topic::Unbuilt(part),
                false => Topic::Unwritten(part),
            });
            return self.charge_checks(part, |_| index);
        }
        let causes = Vec::from_iter(with(CheckStatus::Failed).map(|check| {
            (
                check,
                check.cause.and_then(|rule| self.explaining(rule, part)),
            )
        }));
        let unexplained = causes.iter().filter(|(_, cause)| cause.is_none());
        let mut unexplained = Vec::from_iter(unexplained.map(|&(check, _)| check));
        unexplained.sort_by_key(|check| check.difficulty());
        let rest = (!unexplained.is_empty()).then(|| self.push(Topic::Failures(part, unexplained)));
        // A check is skipped because another one fails, or because the part uses what is forbidden.
        let first = causes.iter().filter_map(|(_, cause)| cause.or(rest)).min();
        let mut skipped = self
            .explaining(Rule::ForbiddenApi, part)
            .filter(|_| first.is_none())
            .or(first);
        if skipped.is_none()
            && let Some(check) = with(CheckStatus::Skipped).next()
        {
            skipped = Some(self.push(Topic::Failures(part, vec![check])));
        }
        self.charge_checks(part, |check| {
            let failed = causes.iter().find(|(it, _)| it.name == check.name);
            let index = failed.map_or(skipped, |(_, cause)| cause.or(rest));
            index.expect("each check that does not pass has been given a diagnostic")
        });
    }

    fn charge_checks(&mut self, part: &'a PartResult, index_of: impl Fn(&CheckResult) -> usize) {
        for check in part
            .checks
            .iter()
            .filter(|it| it.status != CheckStatus::Passed)
        {
            self.0[index_of(check)].losses.push(Loss {
                part,
                check: Some(check),
                points: check.max_score,
            });
        }
    }
}
