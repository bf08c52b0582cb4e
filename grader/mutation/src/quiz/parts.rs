//! What each part of a graded answer can be asked about.

use scoring::{
    AssignmentResult, CheckStatus, Coverage, Location, PartResult, Rule, STRESS_CHECK, Severity,
};
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Parts {
    /// They pass every test, so any failure after a change is caused by that change.
    pub passing: Vec<String>,
    /// The passing parts whose small scenarios were all searched exhaustively, with the number of schedules.
    pub exhaustive: BTreeMap<String, u64>,
    pub failing: Vec<Failure>,
}

/// What the student's own feedback says about a part that fails.
#[derive(Debug, Clone)]
pub struct Failure {
    pub part: String,
    /// `None` if every check passes, and the part only breaks a rule.
    pub check: Option<String>,
    pub cause: Option<(Rule, Location)>,
}

impl Parts {
    /// A part is left out if it is not written, does not build, or uses something forbidden.
    pub fn of(result: &AssignmentResult) -> Self {
        let mut parts = Self::default();
        for part in &result.parts {
            let findings = result.findings.iter();
            let broken_rules: Vec<_> = findings
                .filter(|it| it.severity == Severity::Error && it.part.as_ref() == Some(&part.name))
                .collect();
            let with = |status| part.checks.iter().find(|check| check.status == status);
            let is_forbidden = |rule| rule == Rule::ForbiddenApi;
            if part.is_unbuilt()
                || with(CheckStatus::NotImplemented).is_some()
                || broken_rules.iter().any(|it| is_forbidden(it.rule))
                || part.checks.iter().flat_map(|it| it.cause).any(is_forbidden)
            {
                continue;
            }
            let failed = with(CheckStatus::Failed);
            if failed.is_some() || !broken_rules.is_empty() {
                parts.failing.push(Failure {
                    part: part.name.clone(),
                    check: failed.map(|check| check.name.clone()),
                    cause: broken_rules.first().map(|it| (it.rule, it.at.clone())),
                });
            } else if with(CheckStatus::Skipped).is_none() {
                parts.passing.push(part.name.clone());
                parts
                    .exhaustive
                    .extend(exhaustive_schedules(part).map(|it| (part.name.clone(), it)));
            }
        }
        parts
    }
}

fn exhaustive_schedules(part: &PartResult) -> Option<u64> {
    let searched = part.checks.iter().filter(|it| it.name != STRESS_CHECK);
    let coverage = searched.flat_map(|it| it.coverage).reduce(Coverage::and)?;
    coverage.exhaustive.then_some(coverage.schedules)
}
