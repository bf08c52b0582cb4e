//! Examines a run's answers with a progress bar, and keeps count of the grader's own failures.

use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use runner::{Course, Options, Runner};
use scoring::text::{plain, plural};
use scoring::{Assignment, Evidence, Provenance, Sources, Timing};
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
        self.jobs.map_or_else(runner::parallel::cores, usize::from)
    }
}

pub struct Grading {
    jobs: usize,
    runner: Runner,
    bar: ProgressBar,
    /// Why an answer got no score, by id and assignment.
    failures: Mutex<BTreeMap<(String, String), String>>,
}

impl Grading {
    pub fn new(course: &Course, args: &JobArgs, class_run: bool) -> Result<Self> {
        let runner = course.runner(Options {
            no_cache: args.no_cache,
            class_run,
        })?;
        let style =
            ProgressStyle::with_template("{spinner} [{bar:30}] {pos}/{len} {elapsed} {wide_msg}")?;
        let bar = ProgressBar::no_length().with_style(style.progress_chars("=> "));
        Ok(Self {
            jobs: args.jobs(),
            runner,
            bar,
            failures: Mutex::default(),
        })
    }

    #[cfg(feature = "instructor")]
    pub fn runner(&self) -> &Runner {
        &self.runner
    }

    /// Does `work` on each item, several at a time.
    pub fn each<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        work: impl Fn(T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        self.bar.reset();
        self.bar.set_length(items.len() as u64);
        self.bar.enable_steady_tick(Duration::from_millis(200));
        let done = runner::parallel::map(items, self.jobs, |item| {
            work(item).inspect(|_| self.bar.inc(1))
        });
        self.bar.finish_and_clear();
        done
    }

    pub fn examine(
        &self,
        id: &str,
        assignment: &Assignment,
        sources: &Sources,
    ) -> (Evidence, Provenance, Timing) {
        self.bar
            .set_message(plain(&format!("{id} {}", assignment.name)));
        let examined = self.runner.examine(assignment, sources);
        (examined.evidence, examined.provenance, examined.timing)
    }

    /// Notes why the grader could give an answer no score.
    pub fn note_failure(&self, id: &str, assignment: &str, why: &str) {
        let mut failures = self.failures.lock().unwrap_or_else(PoisonError::into_inner);
        failures.insert((id.to_owned(), assignment.to_owned()), why.to_owned());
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
            scoring::text::plain_lines(why),
        )
    }
}
