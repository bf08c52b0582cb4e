//! From one save to its grade, showing the first fault as soon as it is known.

use super::next;
use super::screen::Screen;
use crate::answers;
use anyhow::Result;
use runner::{Cancel, Course, Job, Progress, Runner};
use scoring::{Assignment, Evidence, Rubric, SourceReport, Sources, UnbuiltPart, Verdict, text};
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

pub struct Round<'a> {
    pub course: &'a Course,
    pub rubric: &'a Rubric,
    pub runner: &'a Runner,
    pub assignment: &'a Assignment,
    pub cancel: &'a Cancel,
}

/// What is known while the tests still run.
#[derive(Default)]
struct SoFar {
    source: SourceReport,
    unbuilt: Vec<UnbuiltPart>,
    verdicts: Vec<Verdict>,
}

impl Round<'_> {
    /// Fails only if nothing can be printed.
    pub fn run(&self) -> Result<()> {
        let (assignment, name) = (self.assignment, &self.assignment.name);
        let answer = answers::one(&self.course.own_answer(name), self.course, assignment);
        let mut screen = Screen::begin(name)?;
        let (sources, unusable) = match answer {
            Ok(answer) => (answer.sources, answer.unusable),
            Err(error) => {
                let message = format!("{error:#}");
                (Sources::new(), Some(Evidence::Error { message }))
            }
        };
        let evidence = unusable.unwrap_or_else(|| self.examine(&sources, &mut screen));
        if self.cancel.is_cancelled() {
            return screen.abandon();
        }
        let result = scoring::score(assignment, self.rubric, &evidence);
        let next = next::to_do(self.course, self.rubric, assignment, &result, &sources);
        screen.finish(&next, &text::scores(&result))
    }

    fn examine(&self, sources: &Sources, screen: &mut Screen) -> Evidence {
        let state = Mutex::new((screen, SoFar::default()));
        let listener = |progress: Progress| {
            let (screen, so_far) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
            let is_bad_news = so_far.take_in(progress);
            // If the output is gone, the end of the round will say so.
            if is_bad_news
                && !screen.shows_a_fault()
                && let Some(fault) = self.first_fault(so_far, sources)
            {
                let _ = screen.show_fault(&fault);
            }
            let _ = screen.show_progress(&so_far.progress(self.assignment));
        };
        let job = Job {
            cancel: self.cancel.clone(),
            listener: Some(&listener),
            ..Job::default()
        };
        self.runner
            .examine_as(&job, self.assignment, sources)
            .evidence
    }

    /// Scores the answer as if every test that is still to come will pass. A lint stands in meanwhile.
    fn first_fault(&self, so_far: &SoFar, sources: &Sources) -> Option<String> {
        let hoped = self.assignment.parts.iter().flat_map(Verdict::passes);
        let evidence = Evidence::Tested {
            source: so_far.source.clone(),
            unbuilt: so_far.unbuilt.clone(),
            verdicts: so_far.verdicts.iter().cloned().chain(hoped).collect(),
        };
        let result = scoring::score(self.assignment, self.rubric, &evidence);
        next::fault(&result, sources).or_else(|| {
            let is_on = |rule| self.rubric.severity(&self.assignment.name, rule).is_some();
            let lint = so_far.source.lints.iter().find(|it| is_on(it.rule))?;
            Some(text::Commands::of_this_process().finding(&scoring::unconfirmed(lint), sources))
        })
    }
}

impl SoFar {
    /// Whether the news may cost points.
    fn take_in(&mut self, progress: Progress) -> bool {
        match progress {
            Progress::Read(source) => {
                self.source = source.clone();
                !(source.findings.is_empty() && source.lints.is_empty())
            }
            Progress::Built(unbuilt) => {
                self.unbuilt = unbuilt.to_vec();
                !unbuilt.is_empty()
            }
            Progress::Verdict(verdict) => {
                self.verdicts.push(verdict.clone());
                runner::verdict_costs_points(verdict)
            }
        }
    }

    /// Such as `testing: latch 5/5, bounded 2/8`, in checks that have been tried.
    fn progress(&self, assignment: &Assignment) -> String {
        if self.verdicts.is_empty() {
            return "building".to_owned();
        }
        let tried: BTreeSet<_> = self
            .verdicts
            .iter()
            .map(|it| (&it.part, &it.check))
            .collect();
        let parts = assignment.parts.iter().map(|part| {
            let checks = part.checks.iter();
            let done = checks.filter(|check| tried.contains(&(&part.name, &check.name)));
            format!("{} {}/{}", part.name, done.count(), part.checks.len())
        });
        format!("testing: {}", parts.collect::<Vec<_>>().join(", "))
    }
}
