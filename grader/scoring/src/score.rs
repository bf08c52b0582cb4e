//! Turns evidence into a grade. Nothing here runs a test or reads a file.

mod checks;
mod findings;
mod lints;
mod mistakes;
mod ranking;

use crate::{
    Assignment, AssignmentResult, AssignmentStatus, CheckStatus, Engine, Evidence, Part,
    PartResult, Rejection, Rubric, Rule, ScoredFinding, SourceReport, UnbuiltPart, Verdict,
};
use checks::{PartRun, State};
use serde::{Deserialize, Serialize};

pub use findings::unscored;
pub(crate) use findings::with_advice_of;
pub use lints::unconfirmed;

/// What the instructor has decided about one answer.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Appeals {
    /// Findings that are still shown, and cost nothing. The checks that failed stay failed.
    pub waived: Vec<Waiver>,
    /// Parts whose failure on real threads counts as a failed check.
    pub confirmed: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Waiver {
    pub rule: Rule,
    /// `None` for every part.
    pub part: Option<String>,
}

impl Appeals {
    fn waives(&self, rule: Rule, part: &str) -> bool {
        let covers = |waiver: &Waiver| waiver.part.as_deref().is_none_or(|name| name == part);
        self.waived
            .iter()
            .any(|waiver| waiver.rule == rule && covers(waiver))
    }
}

/// The grade of one answer. The caller fills in `graded` and `timing`.
pub fn score(assignment: &Assignment, rubric: &Rubric, evidence: &Evidence) -> AssignmentResult {
    score_with(assignment, rubric, evidence, &Appeals::default())
}

/// [`score`], after appeals.
pub fn score_with(
    assignment: &Assignment,
    rubric: &Rubric,
    evidence: &Evidence,
    appeals: &Appeals,
) -> AssignmentResult {
    let scorer = Scorer::new(assignment, rubric, appeals);
    match evidence {
        Evidence::Tested {
            source,
            unbuilt,
            verdicts,
        } => scorer
            .tested(source, unbuilt, verdicts)
            .map(|mut result| {
                if !rubric.shows_hidden_tests(&assignment.name) {
                    crate::conceal::hidden_tests(&mut result, verdicts);
                }
                result
            })
            .unwrap_or_else(|message| scorer.error(message)),
        // The lints assume that a moved guard is not used again.
        Evidence::CompileError { message, .. } if message.contains("error[E0382]") => {
            scorer.untested(AssignmentStatus::CompileError, message.clone())
        }
        Evidence::CompileError { source, message } => AssignmentResult {
            findings: scorer
                .findings(source, &scorer.all_parts(State::Unbuilt))
                .shown,
            ..scorer.untested(AssignmentStatus::CompileError, message.clone())
        },
        Evidence::Rejected { rejections } => {
            let reasons: Vec<_> = rejections.iter().map(describe).collect();
            AssignmentResult {
                review: reasons
                    .iter()
                    .map(|reason| format!("rejected: {reason}"))
                    .collect(),
                ..scorer.untested(AssignmentStatus::Rejected, reasons.join("\n"))
            }
        }
        Evidence::Missing { message } => {
            scorer.untested(AssignmentStatus::Missing, message.clone())
        }
        Evidence::Error { message } => scorer.error(message.clone()),
    }
}

struct Scorer<'a> {
    /// As written: a dropped part may still be one that others are built on.
    written: &'a Assignment,
    weighed: Assignment,
    rubric: &'a Rubric,
    appeals: &'a Appeals,
}

impl<'a> Scorer<'a> {
    fn new(written: &'a Assignment, rubric: &'a Rubric, appeals: &'a Appeals) -> Self {
        Self {
            written,
            weighed: rubric.weigh(written),
            rubric,
            appeals,
        }
    }

    /// Fails with the reason why the grader cannot give a score.
    fn tested(
        &self,
        source: &SourceReport,
        unbuilt: &[UnbuiltPart],
        verdicts: &[Verdict],
    ) -> Result<AssignmentResult, String> {
        let parts = self.weighed.parts.iter();
        let runs = parts
            .map(|part| self.run_of(part, source, unbuilt, verdicts))
            .collect::<Result<Vec<_>, _>>()?;
        let findings = self.findings(source, &runs);
        let mut review = Vec::new();
        let mut parts = Vec::new();
        for run in runs {
            let mut checks = Vec::new();
            let base_hint = self.hint_at_a_failing_base(run.part, &parts);
            for (mut check, failure) in run.checks {
                check.cause = failure.and_then(|verdict| findings.cause_of(verdict));
                let hint = check.hint.filter(|_| check.cause.is_none());
                check.hint = hint.map(|own| base_hint.clone().unwrap_or(own));
                checks.push(check);
            }
            let earned: u32 = checks.iter().map(|check| check.score).sum();
            parts.push(PartResult {
                name: run.part.name.clone(),
                score: earned.saturating_sub(deducted(&findings.shown, &run.part.name)),
                max_score: run.part.points,
                checks,
            });
            review.extend(run.review);
        }
        let remarks = verdicts.iter().filter(|it| it.engine == Engine::Advice);
        review.extend(remarks.filter_map(Verdict::caveat));
        review.dedup();
        Ok(AssignmentResult {
            score: Some(parts.iter().map(|part| f64::from(part.score)).sum()),
            parts,
            findings: findings.shown,
            review,
            notes: source.notes.clone(),
            ..self.untested(AssignmentStatus::Graded, String::new())
        })
    }

    /// A part's own hints assume that the parts under it work.
    fn hint_at_a_failing_base(&self, part: &Part, earlier: &[PartResult]) -> Option<String> {
        let bases = self.written.bases_of(part);
        let base = earlier.iter().find(|it| {
            let mut checks = it.checks.iter();
            bases.contains(&it.name.as_str()) && checks.any(|it| it.status == CheckStatus::Failed)
        })?;
        Some(format!(
            "This part is built on `{}`, which fails too. Fix that part first.",
            base.name
        ))
    }

    fn all_parts(&self, state: State) -> Vec<PartRun<'_>> {
        let parts = self.weighed.parts.iter();
        parts
            .map(|part| PartRun::uniform(part, state, CheckStatus::Skipped, ""))
            .collect()
    }

    fn untested(&self, status: AssignmentStatus, message: String) -> AssignmentResult {
        let parts = self
            .all_parts(State::Unbuilt)
            .into_iter()
            .map(|run| PartResult {
                name: run.part.name.clone(),
                score: 0,
                max_score: run.part.points,
                checks: run.checks.into_iter().map(|(check, _)| check).collect(),
            });
        AssignmentResult {
            name: self.weighed.name.clone(),
            status,
            score: Some(0.0),
            max_score: self.weighed.points(),
            message,
            parts: parts.collect(),
            findings: Vec::new(),
            adjustments: Vec::new(),
            review: Vec::new(),
            notes: Vec::new(),
            graded: None,
            timing: None,
        }
    }

    fn error(&self, message: String) -> AssignmentResult {
        let reason = message.lines().next().unwrap_or_default();
        AssignmentResult {
            score: None,
            review: vec![format!("not graded: {reason}")],
            ..self.untested(AssignmentStatus::Error, message)
        }
    }
}

fn deducted(findings: &[ScoredFinding], part: &str) -> u32 {
    let of_part = findings
        .iter()
        .filter(|finding| finding.part.as_deref() == Some(part));
    of_part.filter_map(|finding| finding.deduction).sum()
}

fn describe(rejection: &Rejection) -> String {
    match &rejection.at {
        Some(at) => format!("{}:{}: {}", at.file, at.line, rejection.message),
        None => rejection.message.clone(),
    }
}
