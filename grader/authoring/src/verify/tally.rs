//! Reports each program that is graded wrongly, and judges each assignment as a whole.

use super::cases::{Case, Kind};
use super::{expectations, stubs};
use crate::line::{Line, Say};
use anyhow::Result;
use runner::Course;
use scoring::AssignmentResult;
use scoring::text::{self, plural};
use std::collections::BTreeSet;

const LEAST_ALTERNATIVES: usize = 3;
const LEAST_MISTAKES: usize = 12;

pub struct Tally<'a> {
    course: &'a Course,
    cases: &'a [Case<'a>],
    /// Whether these are all of the assignments' programs, and not a few to be shown in full.
    whole: bool,
    /// The cases so far.
    done: usize,
    problems: usize,
    /// Of the assignment in hand: its first case, and the problems before it.
    start: (usize, usize),
    failed_checks: BTreeSet<String>,
    say: Say,
}

impl<'a> Tally<'a> {
    pub fn new(course: &'a Course, cases: &'a [Case<'a>], whole: bool, say: Say) -> Self {
        Self {
            course,
            cases,
            whole,
            done: 0,
            problems: 0,
            start: (0, 0),
            failed_checks: BTreeSet::new(),
            say,
        }
    }

    /// Takes the cases in their order.
    pub fn add(&mut self, case: &Case, result: Option<AssignmentResult>) -> Result<()> {
        let title = format!("{}/{}", case.assignment().name, case.name);
        if let Kind::Unmade(why) = &case.kind {
            self.problem(&format!("{title}: {why}"))?;
        }
        if let (Some(result), Some(sources)) = (&result, case.sources()) {
            if !self.whole {
                (self.say)(Line::Plain(text::assignment(result, sources).to_string()))?;
            }
            let unmet = expectations::unmet(case, result);
            if !unmet.is_empty() {
                let why = match case.kind {
                    Kind::Mistake(mistake, _) => format!(": {}", mistake.why.trim()),
                    _ => String::new(),
                };
                let expected = labelled("expected", &unmet);
                let found = labelled("found", &expectations::found(result, sources));
                self.problem(&format!("{title}{why}{expected}{found}"))?;
            } else if !self.whole {
                (self.say)(Line::Ok(format!("{title} is graded as expected")))?;
            }
            if matches!(case.kind, Kind::Mistake(..)) {
                self.failed_checks
                    .extend(expectations::failed_checks(result));
            }
        }

        self.done += 1;
        let next = self
            .cases
            .get(self.done)
            .map(|next| &next.assignment().name);
        if self.whole && next != Some(&case.assignment().name) {
            self.close_assignment(&self.cases[self.start.0..self.done])?;
            self.start = (self.done, self.problems);
            self.failed_checks.clear();
        }
        Ok(())
    }

    fn close_assignment(&mut self, cases: &[Case]) -> Result<()> {
        let (reference, assignment) = (cases[0].reference, cases[0].assignment());
        let alternatives = reference.right.len() - 1;
        let is_wrong = |case: &&Case| matches!(case.kind, Kind::Mistake(it, _) if !it.is_advice());
        let mistakes = cases.iter().filter(is_wrong).count();

        let mut problems = stubs::problems(self.course, reference);
        problems.extend(doubles(cases));
        for (count, least, what) in [
            (alternatives, LEAST_ALTERNATIVES, "alternatives"),
            (mistakes, LEAST_MISTAKES, "mistakes that lose points"),
        ] {
            if count < least {
                problems.push(format!("needs at least {least} {what}, and has {count}"));
            }
        }
        for part in &assignment.parts {
            let names = part
                .checks
                .iter()
                .map(|check| format!("{}/{}", part.name, check.name));
            let never_failed = names.filter(|name| !self.failed_checks.contains(name));
            problems.extend(never_failed.map(|name| format!("no mistake fails the check {name}")));
        }
        for problem in problems {
            self.problem(&format!("{}: {problem}", assignment.name))?;
        }
        if self.problems == self.start.1 {
            (self.say)(Line::Ok(format!(
                "{}: the solution and {alternatives} alternatives score {}, \
                 the stub 0; {mistakes} mistakes are caught, and fail all {} checks",
                assignment.name,
                assignment.points(),
                self.failed_checks.len()
            )))?;
        }
        Ok(())
    }

    fn problem(&mut self, text: &str) -> Result<()> {
        self.problems += 1;
        (self.say)(Line::Bad("FAIL", text::plain_lines(text)))
    }

    /// Whether all was as expected.
    pub fn finish(self) -> Result<bool> {
        let say = |text| (self.say)(Line::Plain(text));
        let programs = plural(self.done as u64, "program");
        if self.problems == 0 {
            say(format!("\nverified {programs}"))?;
            return Ok(true);
        }
        say(format!(
            "\n{} in {programs}",
            plural(self.problems as u64, "problem")
        ))?;
        if self.whole {
            say(
                "`grader verify -a ASSIGNMENT --only NAME` shows one program's diagnostics".into(),
            )?;
        }
        Ok(false)
    }
}

/// Programs that share a name or their code, and so prove less than their number says.
fn doubles(cases: &[Case]) -> Vec<String> {
    let mut doubles = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        for earlier in &cases[..index] {
            if earlier.name == case.name {
                doubles.push(format!("two programs are named `{}`", case.name));
            } else if case.sources().is_some() && earlier.sources() == case.sources() {
                doubles.push(format!(
                    "`{}` and `{}` are the same code",
                    earlier.name, case.name
                ));
            }
        }
    }
    doubles
}

fn labelled(label: &str, lines: &[String]) -> String {
    let labels = [label].into_iter().chain(std::iter::repeat(""));
    labels
        .zip(lines)
        .map(|(label, line)| format!("\n      {label:>8}  {line}"))
        .collect()
}
