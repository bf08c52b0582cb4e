//! From the verdicts of one part to the status of each of its checks.

use super::Scorer;
use crate::{
    Check, CheckResult, CheckStatus, Coverage, Engine, Outcome, Part, Rule, STRESS_CHECK,
    SourceReport, Trace, UnbuiltPart, Verdict,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Tested,
    /// Its tests did not build, so it has no points to lose.
    Unbuilt,
    /// It still says `todo!()`.
    NotImplemented,
}

/// One part, before any rule is counted.
pub struct PartRun<'a> {
    pub part: &'a Part,
    pub state: State,
    /// Each with the verdict that failed it.
    pub checks: Vec<(CheckResult, Option<&'a Verdict>)>,
    /// The verdicts whose findings count, the best to show first.
    pub verdicts: Vec<&'a Verdict>,
    pub review: Vec<String>,
}

impl<'a> PartRun<'a> {
    /// A part whose checks all earn nothing, for one reason.
    pub fn uniform(part: &'a Part, state: State, status: CheckStatus, message: &str) -> Self {
        let checks = part.checks.iter();
        Self {
            part,
            state,
            checks: checks
                .map(|check| (result(check, status, message), None))
                .collect(),
            verdicts: Vec::new(),
            review: Vec::new(),
        }
    }

    pub fn has_failure(&self) -> bool {
        self.checks
            .iter()
            .any(|(check, _)| check.status == CheckStatus::Failed)
    }
}

impl Scorer<'_> {
    /// Fails if a check has no verdict to go by.
    pub(super) fn run_of<'v>(
        &self,
        part: &'v Part,
        source: &SourceReport,
        unbuilt: &[UnbuiltPart],
        verdicts: &'v [Verdict],
    ) -> Result<PartRun<'v>, String> {
        if let Some(message) = self.why_unbuilt(part, unbuilt) {
            let mut run = PartRun::uniform(part, State::Unbuilt, CheckStatus::Failed, &message);
            let own = unbuilt.iter().find(|it| it.part == part.name);
            for (check, _) in &mut run.checks {
                check.related.extend(own.and_then(|it| it.at.clone()));
            }
            return Ok(run);
        }
        let mut own: Vec<_> = verdicts
            .iter()
            .filter(|verdict| verdict.part == part.name)
            .collect();
        own.sort_by_key(|verdict| order_of_showing(verdict));

        let unwritten =
            |verdict: &&&Verdict| decides(verdict) && verdict.outcome == Outcome::NotImplemented;
        if let Some(verdict) = own.iter().find(unwritten) {
            let status = CheckStatus::NotImplemented;
            return Ok(PartRun::uniform(
                part,
                State::NotImplemented,
                status,
                &verdict.message,
            ));
        }

        // What is forbidden need not be modelled, so its tests may give no verdict.
        let reached = source
            .findings
            .iter()
            .filter(|finding| finding.parts.contains(&part.name));
        let seen = own.iter().flat_map(|verdict| &verdict.findings);
        let forbidden = reached
            .chain(seen)
            .any(|finding| finding.rule == Rule::ForbiddenApi);
        let confirmed = self.appeals.confirmed.contains(&part.name);
        let of_check = |check: &Check| -> Vec<&'v Verdict> {
            let counts = |verdict: &&Verdict| {
                verdict.check == check.name
                    && (decides(verdict) || confirmed && fails_on_threads(verdict))
            };
            own.iter().copied().filter(counts).collect()
        };
        let others_fail = part
            .checks
            .iter()
            .filter(|check| check.name != STRESS_CHECK)
            .any(|check| {
                of_check(check)
                    .iter()
                    .any(|verdict| verdict.outcome == Outcome::Failed)
            });

        let mut run = PartRun::uniform(part, State::Tested, CheckStatus::Skipped, "");
        for (check, slot) in part.checks.iter().zip(&mut run.checks) {
            if check.name == STRESS_CHECK && others_fail {
                slot.0.message = "it runs once the other checks pass".into();
                continue;
            }
            match judge(check, &of_check(check), others_fail) {
                Ok(judged) => *slot = judged,
                Err(_) if forbidden => {
                    slot.0.message = "not run, since the part uses what is forbidden".into()
                }
                Err(why) => return Err(format!("the check {}/{} {why}", part.name, check.name)),
            }
        }
        own.retain(|verdict| !(others_fail && verdict.check == STRESS_CHECK));
        fit_hints(&mut run);
        if !confirmed {
            run.review = own
                .iter()
                .filter_map(|verdict| review_note(verdict))
                .collect();
            run.review.dedup();
        }
        own.retain(|verdict| verdict.engine != Engine::Threads);
        run.verdicts = own;
        Ok(run)
    }

    fn why_unbuilt(&self, part: &Part, unbuilt: &[UnbuiltPart]) -> Option<String> {
        let find = |name: &str| unbuilt.iter().find(|unbuilt| unbuilt.part == name);
        let mut bases = self.written.bases_of(part).into_iter();
        if let Some(base) = bases.find(|base| find(base).is_some()) {
            return Some(format!(
                "this part is built on `{base}`, whose tests do not build"
            ));
        }
        let message = find(&part.name)?.message.trim_end();
        let signature = part.signature.trim();
        Some(match message.contains(signature) {
            true => message.to_owned(),
            false => format!("{message}\nexpected: {signature}"),
        })
    }
}

/// A check's hint is about its own promise. If several checks fail by a hang or a panic, the cause
/// is more basic than any of those promises, and the hint from what happened fits better.
fn fit_hints(run: &mut PartRun) {
    let mut general = Vec::from_iter(run.checks.iter_mut().filter_map(|(check, verdict)| {
        let verdict = verdict.filter(|it| it.findings.is_empty())?;
        Some((check, verdict.hint.as_ref()?))
    }));
    if general.len() > 1 {
        for (check, hint) in &mut general {
            check.hint = Some(hint.clone());
        }
    }
}

/// Whether the verdict is one of those that decide a check's points.
fn decides(verdict: &Verdict) -> bool {
    matches!(
        verdict.engine,
        Engine::Search | Engine::Loom | Engine::Stress
    )
}

fn fails_on_threads(verdict: &Verdict) -> bool {
    verdict.engine == Engine::Threads && verdict.outcome == Outcome::Failed
}

/// Public before hidden, the search before the others, simple before hard. The rest makes the
/// order total, so that the result does not depend on which test ended first.
pub(super) fn order_of_showing(verdict: &Verdict) -> impl Ord + '_ {
    let steps = verdict.trace.as_ref().map(Trace::difficulty);
    let passed = verdict.outcome != Outcome::Failed;
    (
        passed,
        verdict.hidden,
        verdict.engine,
        (steps.is_none(), steps),
        &verdict.check,
        &verdict.replay,
        &verdict.message,
    )
}

fn judge<'v>(
    check: &Check,
    verdicts: &[&'v Verdict],
    part_fails: bool,
) -> Result<(CheckResult, Option<&'v Verdict>), String> {
    let with = |outcome| {
        verdicts
            .iter()
            .copied()
            .filter(move |verdict| verdict.outcome == outcome)
    };
    if let Some(verdict) = with(Outcome::Error).next() {
        return Err(format!("could not be run: {}", verdict.message));
    }
    let explained =
        with(Outcome::Failed).find(|verdict| !verdict.findings.is_empty() && !verdict.hidden);
    if let Some(verdict) = explained.or(with(Outcome::Failed).next()) {
        return Ok((CheckResult::failed(check, verdict), Some(verdict)));
    }
    if with(Outcome::Passed).next().is_some() {
        let note = with(Outcome::Passed).find(|verdict| !verdict.message.is_empty());
        let passed = CheckResult {
            score: check.points,
            coverage: coverage(with(Outcome::Passed)),
            ..result(
                check,
                CheckStatus::Passed,
                note.map_or("", |verdict| &verdict.message),
            )
        };
        return Ok((passed, None));
    }
    match with(Outcome::Skipped).next() {
        Some(verdict) if part_fails => {
            Ok((result(check, CheckStatus::Skipped, &verdict.message), None))
        }
        _ => Err("gave no verdict".into()),
    }
}

impl CheckResult {
    pub(crate) fn failed(check: &Check, verdict: &Verdict) -> Self {
        Self {
            hint: Some(check.hint.clone()),
            related: verdict.remarks.clone(),
            trace: verdict.trace.clone(),
            replay: verdict.public_replay(),
            coverage: verdict.coverage,
            hidden: verdict.hidden,
            ..result(check, CheckStatus::Failed, &verdict.failure())
        }
    }
}

fn result(check: &Check, status: CheckStatus, message: &str) -> CheckResult {
    CheckResult {
        name: check.name.clone(),
        status,
        score: 0,
        max_score: check.points,
        message: message.to_owned(),
        promise: check.promise.clone(),
        cause: None,
        hint: None,
        related: Vec::new(),
        trace: None,
        replay: None,
        coverage: None,
        hidden: false,
    }
}

/// All the schedules tried, and the weakest claim that any search of ours makes for them.
fn coverage<'v>(passed: impl Iterator<Item = &'v Verdict>) -> Option<Coverage> {
    let tried: Vec<_> = passed
        .filter_map(|verdict| Some((verdict.engine, verdict.coverage?)))
        .collect();
    let leading = tried.iter().map(|(engine, _)| *engine).min()?;
    let claim = |&(engine, coverage): &(Engine, Coverage)| Coverage {
        exhaustive: coverage.exhaustive || engine != leading,
        ..coverage
    };
    tried.iter().map(claim).reduce(Coverage::and)
}

fn review_note(verdict: &Verdict) -> Option<String> {
    let what = match (verdict.engine, verdict.outcome) {
        (Engine::Threads, Outcome::Failed | Outcome::NotImplemented) => {
            "failed on real threads, which costs nothing unless confirmed"
        }
        (Engine::Threads, Outcome::Error) => "could not be run on real threads",
        (Engine::Advice, _) => return None,
        _ => return verdict.caveat(),
    };
    Some(format!(
        "{}/{} {what}: {}",
        verdict.part, verdict.check, verdict.message
    ))
}
