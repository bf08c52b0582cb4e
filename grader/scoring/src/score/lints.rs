//! Lints cost nothing. They are set beside the findings once the points are counted.

use super::checks::{PartRun, State};
use super::{Scorer, unscored};
use crate::{Analysis, Finding, Location, ScoredFinding, Severity, SourceReport};

/// A lint as it is shown where no schedule bears it out.
pub fn unconfirmed(lint: &Finding) -> ScoredFinding {
    ScoredFinding {
        message: format!("unconfirmed: {}", lint.message),
        ..unscored(lint, Severity::Advice)
    }
}

impl Scorer<'_> {
    /// A lint that agrees with a finding is listed as its second analysis. Another is shown as advice, unless
    /// its part has a broken rule to mend first.
    pub(super) fn add_lints(
        &self,
        source: &SourceReport,
        runs: &[PartRun],
        shown: &mut Vec<ScoredFinding>,
    ) {
        let counted = shown.len();
        for lint in &source.lints {
            let function = source.function_at(&lint.at);
            let is_near = |at: &Location| {
                lint.at.is_on_line_of(at) || function.is_some_and(|it| it.contains(at))
            };
            let agrees = |it: &ScoredFinding| {
                it.rule == lint.rule && it.marks().iter().any(|mark| is_near(mark.at))
            };
            if let Some(index) = shown[..counted].iter().position(agrees) {
                shown[index].witnesses = vec![Analysis::Source, Analysis::Schedule];
                continue;
            }
            let has_error = |part: &String| {
                let mut errors = shown.iter().filter(|it| it.severity == Severity::Error);
                errors.any(|it| it.part.as_ref() == Some(part))
            };
            let mut written = runs.iter().filter(|run| run.state != State::NotImplemented);
            if let Some(run) = written.find(|run| lint.parts.contains(&run.part.name))
                && !lint.parts.iter().any(has_error)
                && self
                    .rubric
                    .severity(&self.written.name, lint.rule)
                    .is_some()
            {
                shown.push(ScoredFinding {
                    part: Some(run.part.name.clone()),
                    deduction: Some(0),
                    ..unconfirmed(lint)
                });
            }
        }
    }
}
