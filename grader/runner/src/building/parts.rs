//! Builds the tests of as many parts as fit an answer, and says what is wrong with the others.

use super::bases::needed_by;
use super::diagnostics::{self, Diagnostic};
use super::test_binary::Emit;
use super::{AnswerCrates, Build};
use crate::halt::Halt;
use anyhow::{Result, anyhow};
use scoring::{SourceReport, Sources, UnbuiltPart};

#[derive(Debug, Default)]
pub struct Built {
    /// The parts that the test binary holds. With none, there is no binary.
    pub parts: Vec<String>,
    pub unbuilt: Vec<UnbuiltPart>,
}

impl Build<'_> {
    /// `tests_are_sound` is asked before an answer is blamed for tests that do not build, or pass a limit.
    pub fn build_tests(
        &self,
        answer: &AnswerCrates,
        wanted: &[&str],
        tests_are_sound: impl FnOnce() -> Result<()>,
    ) -> Result<Built, Halt> {
        let mut parts = needed_by(self.assignment, wanted);
        let mut unbuilt = Vec::new();
        for part in &answer.cut {
            self.leave_out(part, String::new(), &mut parts, &mut unbuilt);
        }
        // The finding says what is wrong with these.
        unbuilt.retain(|unbuilt: &UnbuiltPart| !answer.cut.contains(&unbuilt.part));

        let mut tests_are_sound = Some(tests_are_sound);
        // A few errors show only once generic code is compiled, so the quick look may miss them.
        let mut looks = [Emit::Nothing, Emit::Binary].into_iter();
        while !parts.is_empty() {
            let compiled = self.compile_tests(answer, &parts, Emit::Binary);
            if matches!(compiled, Ok(Err(_)) | Err(Halt::Rejected(_))) {
                tests_are_sound.take().map_or(Ok(()), |ask| ask())?;
            }
            let Err(errors) = compiled? else {
                break;
            };
            let Some(look) = looks.next() else {
                let error = diagnostics::headline(&errors);
                return Err(
                    anyhow!("the parts' tests build alone but not together: {error}").into(),
                );
            };
            for part in parts.clone() {
                if parts.contains(&part)
                    && let Some(message) = self.misfit(answer, part, look)?
                {
                    self.leave_out(part, message, &mut parts, &mut unbuilt);
                }
            }
        }
        let parts = parts.into_iter().map(String::from).collect();
        Ok(Built { parts, unbuilt })
    }

    /// Fails unless all the tests build against the stub, as those of a sound course do.
    pub fn check_tests_against(&self, stub: &Sources) -> Result<()> {
        let check = || {
            let answer = self.build_answer(stub, &SourceReport::default(), false)?;
            let parts = self.assignment.parts.iter().map(|part| part.name.as_str());
            self.compile_tests(&answer, &parts.collect::<Vec<_>>(), Emit::Binary)
        };
        check()
            .map_err(|halt| {
                halt.into_error()
                    .context("a known good answer does not build on this machine")
            })?
            .map_err(|errors| {
                let (name, error) = (&self.assignment.name, diagnostics::headline(&errors));
                anyhow!("the tests of `{name}` do not build against its stub.txt: {error}")
            })
    }

    /// Moves a part, and those built on it, from `parts` to `unbuilt`.
    fn leave_out(
        &self,
        lost: &str,
        message: String,
        parts: &mut Vec<&str>,
        unbuilt: &mut Vec<UnbuiltPart>,
    ) {
        parts.retain(|&part| {
            let goes = needed_by(self.assignment, &[part]).contains(&lost);
            if goes {
                let message = match part == lost {
                    true => message.clone(),
                    false => format!("it is built on `{lost}`, which cannot be tested"),
                };
                let part = part.to_owned();
                unbuilt.push(UnbuiltPart {
                    part,
                    message,
                    at: None,
                });
            }
            !goes
        });
    }

    /// Why the tests of one part do not build, if they do not.
    fn misfit(
        &self,
        answer: &AnswerCrates,
        part: &str,
        look: Emit,
    ) -> Result<Option<String>, Halt> {
        let parts = needed_by(self.assignment, &[part]);
        let Err(errors) = self.compile_tests(answer, &parts, look)? else {
            return Ok(None);
        };
        let mut real_alone = answer.clone();
        real_alone.twin.clone_from(&answer.real);
        if self.compile_tests(&real_alone, &parts, look)?.is_ok() {
            return Err(Halt::Error(anyhow!(
                "the tests of `{part}` fit this code on the real `std` but not on the grader's \
                 model of it, which is the grader's fault: {}",
                diagnostics::headline(&errors)
            )));
        }
        Ok(Some(self.describe(&errors)))
    }

    /// The first two different errors, in the answer's own names.
    fn describe(&self, errors: &[Diagnostic]) -> String {
        let own_crate = format!("{}::", self.assignment.name.replace('-', "_"));
        let mut lines = Vec::new();
        for error in errors {
            let label = error.primary().and_then(|span| span.label.as_deref());
            // Which of the two is "expected" depends on the test, and would only mislead.
            let types = label.and_then(|it| it.strip_prefix("expected ")?.split_once(", found "));
            let mut line = match types {
                Some((one, other)) => format!("{}: {one} and {other}", error.message),
                None => error.message.clone(),
            };
            for prefix in [
                "real::",
                "twin::",
                "super::",
                "crate::",
                "grader_harness::",
                "harness::",
                &own_crate,
            ] {
                line = line.replace(prefix, "");
            }
            for name in ["crate `real`", "crate `twin`"] {
                line = line.replace(name, "the crate root");
            }
            if let Some((_, names)) = line
                .strip_prefix("unresolved import")
                .and_then(|it| it.split_once(' '))
            {
                line = format!("the crate root does not export {names}");
            }
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        lines.truncate(2);
        lines.join("; ")
    }
}
