//! Builds an answer with debug information, and runs one schedule of it again.

use super::building::Build;
use super::halt::Halt;
use super::state::{self, Layouts};
use super::{Cancel, Runner, testing};
use anyhow::{Context, Result, anyhow, bail};
use scoring::{Assignment, REPLAY_MARK, Sources, Verdict};
use std::fs;
use std::path::{Path, PathBuf};

/// A test binary that is kept until the next replay of its assignment.
pub struct Replayer {
    pub binary: PathBuf,
    sources: Sources,
    layouts: Layouts,
}

impl Runner {
    /// A debugger will look for the answer's `src/` in `folder`, or else in a copy that is kept.
    pub fn replayer(
        &self,
        assignment: &Assignment,
        sources: &Sources,
        folder: Option<&Path>,
    ) -> Result<Replayer> {
        let source = lint::examine(sources, assignment).map_err(|rejections| {
            let reasons: Vec<_> = rejections.into_iter().map(|it| it.message).collect();
            anyhow!("this answer is rejected: {}", reasons.join("; "))
        })?;
        let kept = self.cache.folder("replay")?.join(&assignment.name);
        let copy = kept.join("answer");
        let scratch = self.cache.scratch()?;
        let (tests, cancel) = (self.tests_of(assignment), Cancel::default());
        let build = Build {
            debug: Some(folder.unwrap_or(&copy)),
            ..self.build(assignment, &tests, scratch.path(), &cancel)?
        };
        let parts: Vec<_> = assignment.parts.iter().map(|it| it.name.as_str()).collect();
        let (built, answer) = build
            .build_answer(sources, &source, true)
            .and_then(|answer| {
                Ok((
                    build.build_tests(&answer, &parts, || self.check_tests(build))?,
                    answer,
                ))
            })
            .map_err(Halt::into_error)
            .context("cannot build this answer")?;
        if built.parts.is_empty() {
            bail!(
                "no test of `{}` builds against this answer",
                assignment.name
            );
        }

        let parts = Vec::from_iter(built.parts.iter().map(String::as_str));
        let layouts = build.layouts(&answer, &parts).unwrap_or_default();

        // The whole folder is kept, for its sources and what debug information lies beside the binary.
        let binary = kept.join(build.test_binary().strip_prefix(scratch.path())?);
        let _ = fs::remove_dir_all(&kept);
        fs::rename(scratch.path(), &kept)
            .with_context(|| format!("cannot write {}", kept.display()))?;
        Ok(Replayer {
            binary,
            sources: sources.clone(),
            layouts,
        })
    }
}

/// One line of a replay, as it happens.
#[derive(Debug, Clone, Copy)]
pub enum Line<'a> {
    /// A step of the schedule, or a note about the replay.
    Step(&'a str),
    /// What the answer prints, on standard output or standard error.
    Printed(&'a str),
}

impl Replayer {
    /// Gives `show` each line as it is printed, and returns the verdict on the schedule.
    pub fn run(&self, token: &str, show: &mut dyn FnMut(Line) -> Result<()>) -> Result<Verdict> {
        let mut has_begun = false;
        let ended = testing::replay(&self.binary, token, &mut |line| {
            let line = line.trim_end_matches(['\r', '\n']);
            // The answer may have printed part of a line just before a step.
            let (printed, step) = match line.split_once(REPLAY_MARK) {
                Some((printed, step)) => (Some(printed).filter(|it| !it.is_empty()), Some(step)),
                None => (Some(line), None),
            };
            let printed = printed.filter(|_| has_begun).map(Line::Printed);
            has_begun |= step.is_some();
            printed
                .into_iter()
                .chain(step.map(Line::Step))
                .try_for_each(&mut *show)
        })?;
        let Ok(verdict) = serde_json::from_str::<Result<Verdict, String>>(&ended.verdict) else {
            bail!(
                "the test's process ended with {}",
                ended.status.unwrap_or_default()
            );
        };
        let mut verdict = verdict.map_err(|why| anyhow!(why))?;
        if let Some(trace) = &mut verdict.trace {
            state::describe(trace, &self.sources, &self.layouts);
        }
        Ok(verdict)
    }
}
