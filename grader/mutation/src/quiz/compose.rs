//! Chooses the questions. Each try builds a program, so the likeliest ones are tried first.

use super::edits::{self, Edit, Kind};
use super::moments::Moment;
use super::parts::Parts;
use super::trial::{self, Trial};
use super::{Answer, Broken, Harmless, Question, Seed};
use crate::reach;
use anyhow::Result;
use runner::Runner;
use scoring::Probe;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// As many as fit into ten minutes.
pub const QUESTIONS: usize = 3;
/// How many changed programs may be built for a pair, and in all. These limit the time of a class.
const TRIES_FOR_A_PAIR: usize = 4;
const TRIES: usize = 8;
/// A student cannot be expected to find a longer schedule on paper.
const MAX_STEPS: usize = 45;
/// One more critical section multiplies the schedules. A larger search is then seldom exhaustive.
const MAX_SCHEDULES_TO_RELOCK: u64 = 1_500;

struct Composer<'a> {
    runner: &'a Runner,
    answer: Answer<'a>,
    seed: Seed,
    /// The subjects of the questions that the student's partners have.
    asked: BTreeSet<String>,
    parts: Parts,
    /// The changes that have not been tried, in the order in which to try them.
    edits: Vec<Edit>,
    tries: usize,
    /// Changes that were found to fail, and are in no question yet.
    broken: Vec<Broken>,
}

pub fn questions(
    runner: &Runner,
    answer: Answer,
    seed: Seed,
    asked: BTreeSet<String>,
) -> Result<Vec<Question>> {
    let mut parts = Parts::of(answer.result);
    let place = |name: &str| (asked.contains(name), seed.rank(name));
    parts.failing.sort_by_cached_key(|it| place(&it.part));
    let mut edits = edits::of(answer.sources, answer.result);
    edits.sort_by_cached_key(|it| place(&it.name()));
    let mut composer = Composer {
        runner,
        answer,
        seed,
        asked,
        parts,
        edits,
        tries: 0,
        broken: Vec::new(),
    };

    let mut questions = Vec::from_iter(composer.failure(0)?);
    questions.extend(composer.prediction()?);
    questions.extend(composer.pair()?);
    let mut failures = 1;
    while questions.len() < QUESTIONS {
        if let Some(question) = composer.breakage(&questions)? {
            questions.push(question);
        } else if let Some(question) = composer.failure(failures)? {
            failures += 1;
            questions.push(question);
        } else {
            break;
        }
    }
    Ok(questions)
}

impl Composer<'_> {
    /// The question about the `nth` part that fails.
    fn failure(&self, nth: usize) -> Result<Option<Question>> {
        let Some(failure) = self.parts.failing.get(nth) else {
            return Ok(None);
        };
        let Answer {
            assignment,
            sources,
            ..
        } = self.answer;
        let parts = [failure.part.clone()];
        let proof = match trial::run(self.runner, assignment, sources, &parts)? {
            Trial::Fails(proof) => Some(*proof),
            Trial::Passes { .. } | Trial::Inconclusive => None,
        };
        Ok(Some(Question::Failure(failure.clone(), proof)))
    }

    fn prediction(&self) -> Result<Option<Question>> {
        let Answer {
            assignment,
            sources,
            ..
        } = self.answer;
        let mut parts = self.parts.passing.clone();
        // A part with few points is usually too simple for a good question.
        let average = assignment.points() / assignment.parts.len() as u32;
        let is_small = |name: &str| {
            assignment
                .part(name)
                .is_some_and(|it| 4 * it.points < 3 * average)
        };
        parts.sort_by_cached_key(|name| {
            (is_small(name), self.seed.rank(&format!("moment in {name}")))
        });
        parts.extend(self.parts.failing.iter().map(|it| it.part.clone()));
        // The first part usually has a moment. If not, all the others share one more build.
        let (first, others) = parts.split_at(parts.len().min(1));
        for parts in [first, others].into_iter().filter(|it| !it.is_empty()) {
            let verdicts = trial::probe(self.runner, assignment, sources, parts, Probe::Moments)?;
            let best = verdicts
                .into_iter()
                .filter_map(Moment::of)
                .min_by_key(|it| {
                    let name = it.name();
                    (
                        self.asked.contains(&name),
                        Reverse(it.interest()),
                        self.seed.rank(&name),
                    )
                });
            if let Some(moment) = best {
                return Ok(Some(Question::Predict(moment)));
            }
        }
        Ok(None)
    }

    /// Both changes are of one kind, so that the kind does not tell which is harmless.
    fn pair(&mut self) -> Result<Option<Question>> {
        let mut kinds = BTreeSet::from_iter(
            self.edits
                .iter()
                .filter(|it| it.looks_harmless)
                .map(|it| it.kind),
        );
        kinds.retain(|&kind| {
            let mut harmful = self
                .edits
                .iter()
                .filter(|it| it.kind == kind && !it.looks_harmless);
            harmful.any(|it| {
                self.touched_by(it)
                    .iter()
                    .any(|part| self.parts.passing.contains(part))
            })
        });
        let exhaustive = self.parts.exhaustive.clone();
        while self.tries < TRIES_FOR_A_PAIR - 1 {
            let is_wanted = |it: &Edit| it.looks_harmless && kinds.contains(&it.kind);
            let can_prove = |edit: &Edit, part: &String| {
                let fits =
                    |&size: &u64| edit.kind != Kind::Relock || size <= MAX_SCHEDULES_TO_RELOCK;
                exhaustive.get(part).is_some_and(fits)
            };
            let Some((edit, parts)) = self.take_edit(is_wanted, can_prove) else {
                break;
            };
            let Some(harmless) = self.try_edit(edit, parts)? else {
                continue;
            };
            let kind = harmless.edit.kind;
            if let Some(broken) = self.find_broken(|it| it.kind == kind, TRIES_FOR_A_PAIR)? {
                let is_harmless_first = self.seed.rank("order of the pair").is_multiple_of(2);
                return Ok(Some(Question::Choose {
                    harmless,
                    broken,
                    is_harmless_first,
                }));
            }
        }
        Ok(None)
    }

    /// It prefers another kind of change, on other lines, than the sheet has so far.
    fn breakage(&mut self, so_far: &[Question]) -> Result<Option<Question>> {
        let used = Vec::from_iter(so_far.iter().filter_map(|question| match question {
            Question::Break(broken) | Question::Choose { broken, .. } => Some(&broken.edit),
            Question::Failure(..) | Question::Predict(_) => None,
        }));
        let is_new = |edit: &Edit| {
            used.iter()
                .all(|it| it.kind != edit.kind && !it.overlaps(edit))
        };
        let broken = match self.find_broken(is_new, TRIES)? {
            None => self.find_broken(|_| true, TRIES)?,
            found => found,
        };
        Ok(broken.map(Question::Break))
    }

    /// A change that fails. It stops looking once `most_tries` have been made in all.
    fn find_broken(
        &mut self,
        is_wanted: impl Fn(&Edit) -> bool,
        most_tries: usize,
    ) -> Result<Option<Broken>> {
        loop {
            if let Some(found) = self.broken.iter().position(|it| is_wanted(&it.edit)) {
                return Ok(Some(self.broken.remove(found)));
            }
            if self.tries >= most_tries {
                return Ok(None);
            }
            let is_likely = |it: &Edit| !it.looks_harmless && is_wanted(it);
            let Some((edit, parts)) = self.take_edit(is_likely, |_, _| true) else {
                return Ok(None);
            };
            self.try_edit(edit, parts)?;
        }
    }

    /// The next wanted change that touches a passing part and only allowed ones, with those that pass.
    fn take_edit(
        &mut self,
        is_wanted: impl Fn(&Edit) -> bool,
        allows: impl Fn(&Edit, &String) -> bool,
    ) -> Option<(Edit, Vec<String>)> {
        if self.parts.passing.is_empty() {
            return None;
        }
        loop {
            let edit = self.edits.remove(self.edits.iter().position(&is_wanted)?);
            let mut touched = self.touched_by(&edit);
            if touched.iter().all(|part| allows(&edit, part)) {
                touched.retain(|name| self.parts.passing.contains(name));
                if !touched.is_empty() {
                    return Some((edit, touched));
                }
            }
        }
    }

    fn touched_by(&self, edit: &Edit) -> Vec<String> {
        let Answer {
            assignment,
            sources,
            ..
        } = self.answer;
        let untouched = reach::untouched_parts(assignment, sources, &edit.apply(sources));
        let names = assignment.parts.iter().map(|part| part.name.clone());
        names.filter(|name| !untouched.contains(name)).collect()
    }

    /// Returns the change if it is harmless, and keeps it in `broken` if a short schedule fails.
    fn try_edit(&mut self, edit: Edit, parts: Vec<String>) -> Result<Option<Harmless>> {
        self.tries += 1;
        let changed = edit.apply(self.answer.sources);
        match trial::run(self.runner, self.answer.assignment, &changed, &parts)? {
            // A change that no test runs would pass, whatever it does.
            Trial::Passes { coverage, lines }
                if coverage.exhaustive && lines.iter().any(|at| edit.holds(at)) =>
            {
                return Ok(Some(Harmless {
                    edit,
                    parts,
                    coverage,
                }));
            }
            // A failure of one thread alone is no question about schedules.
            Trial::Fails(proof)
                if proof.trace.threads.len() > 1 && proof.trace.steps.len() <= MAX_STEPS =>
            {
                self.broken.push(Broken {
                    edit,
                    proof: *proof,
                });
            }
            _ => {}
        }
        Ok(None)
    }
}
