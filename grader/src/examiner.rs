//! Examines a run's answers with a progress bar, and keeps count of the grader's own failures.

use crate::course::Course;
use crate::intake::Answer;
use crate::term::{Attempt, Examination};
use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use report::text::{plain, plural};
use report::{Rubric, Timing};
use runner::{Options, Runner};
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

#[derive(Debug, Clone, clap::Args)]
pub struct JobArgs {
    /// How many answers to grade at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Build and test every answer, even one whose result is cached
    #[arg(long)]
    pub no_cache: bool,
}

impl JobArgs {
    pub fn jobs(&self) -> usize {
        self.jobs.map_or_else(crate::parallel::cores, usize::from)
    }
}

pub struct Examiner<'a> {
    course: &'a Course,
    rubric: Rubric,
    runner: Runner,
    bar: ProgressBar,
    /// Why an answer got no score, by id and assignment.
    failures: Mutex<BTreeMap<(String, String), String>>,
}

impl<'a> Examiner<'a> {
    pub fn new(course: &'a Course, args: &JobArgs, class_run: bool) -> Result<Self> {
        let runner = course.runner(Options {
            no_cache: args.no_cache,
            class_run,
        })?;
        let style =
            ProgressStyle::with_template("{spinner} [{bar:30}] {pos}/{len} {elapsed} {wide_msg}")?;
        let bar = ProgressBar::no_length().with_style(style.progress_chars("=> "));
        Ok(Self {
            course,
            rubric: course.rubric()?,
            runner,
            bar,
            failures: Mutex::default(),
        })
    }

    /// Does `work` on each item, `jobs` at a time.
    pub fn each<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        jobs: usize,
        work: impl Fn(T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        self.bar.set_length(items.len() as u64);
        self.bar.enable_steady_tick(Duration::from_millis(200));
        let done =
            crate::parallel::map(items, jobs, |item| work(item).inspect(|_| self.bar.inc(1)));
        self.bar.finish_and_clear();
        done
    }

    pub fn examine(&self, id: &str, mut answer: Answer) -> Result<(Attempt, Option<Timing>)> {
        self.bar
            .set_message(plain(&format!("{id} {}", answer.assignment)));
        let assignment = self.course.assignment(&answer.assignment)?;
        let (evidence, provenance, timing) = match answer.unusable.take() {
            Some(evidence) => (evidence, None, None),
            None => {
                let examined = self.runner.examine(assignment, &answer.sources);
                (
                    examined.evidence,
                    Some(examined.provenance),
                    Some(examined.timing),
                )
            }
        };
        let result = report::score(assignment, &self.rubric, &evidence);
        if result.score.is_none() {
            let mut failures = self.failures.lock().unwrap_or_else(PoisonError::into_inner);
            failures.insert((id.to_owned(), assignment.name.clone()), result.message);
        }
        let examined = Examination {
            assignment: assignment.clone(),
            provenance,
            evidence,
            is_error: result.score.is_none(),
        };
        Ok((Attempt::new(answer, examined), timing))
    }

    /// Examines a stored attempt again, with today's tests.
    pub fn renew(&self, id: &str, assignment: &str, attempt: &mut Attempt) -> Result<()> {
        if !attempt.sources.is_empty() {
            let answer = Answer {
                assignment: assignment.to_owned(),
                sources: attempt.sources.clone(),
                ..Answer::default()
            };
            attempt.renew(&self.examine(id, answer)?.0);
        }
        Ok(())
    }

    /// Fails if the grader could not do all of its work.
    pub fn finish(self) -> Result<()> {
        let failures = self
            .failures
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let Some(((id, assignment), why)) = failures.first_key_value() else {
            return Ok(());
        };
        bail!(
            "{} could not be graded; no zero was given, and any earlier grade stands\n{} ({assignment}): {}",
            plural(failures.len() as u64, "answer"),
            plain(id),
            report::text::plain_lines(why),
        )
    }
}
