//! Reports each program that is graded wrongly, and judges each assignment as a whole.

use super::cases::{Case, Kind};
use super::repeats::Repeats;
use super::second_opinion::{self, SecondOpinion};
use super::{expectations, stubs};
use crate::handout;
use crate::line::{Line, Say};
use anyhow::Result;
use runner::Course;
use scoring::text::{self, plural};
use scoring::{AssignmentResult, AssignmentStatus};
use std::collections::BTreeSet;
use std::mem;

const LEAST_ALTERNATIVES: usize = 3;
pub const LEAST_MISTAKES: usize = 12;

/// What a run has to show.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Each assignment is complete, and all its programs are graded as expected.
    Whole,
    /// The programs that exist are graded as expected. What is missing is only listed.
    Draft,
    /// A few programs are graded as expected. Each is shown in full.
    Chosen,
}

pub struct Tally<'a> {
    course: &'a Course,
    cases: &'a [Case<'a>],
    scope: Scope,
    /// The cases so far.
    done: usize,
    problems: usize,
    /// How many things the drafts still need.
    to_do: usize,
    /// Of the assignment in hand: its first case, and the problems before it.
    start: (usize, usize),
    failed_checks: BTreeSet<String>,
    repeats: Repeats,
    say: Say,
}

impl<'a> Tally<'a> {
    pub fn new(course: &'a Course, cases: &'a [Case<'a>], scope: Scope, say: Say) -> Self {
        Self {
            course,
            cases,
            scope,
            done: 0,
            problems: 0,
            to_do: 0,
            start: (0, 0),
            failed_checks: BTreeSet::new(),
            repeats: Repeats::default(),
            say,
        }
    }

    /// Takes the cases in their order.
    pub fn add(
        &mut self,
        case: &Case,
        result: Option<AssignmentResult>,
        second: SecondOpinion,
    ) -> Result<()> {
        let title = format!("{}/{}", case.assignment().name, case.name);
        for problem in &second.problems {
            self.problem(&format!("{title}: {problem}"))?;
        }
        for note in &second.notes {
            (self.say)(Line::Plain(format!("note  {title}: {note}")))?;
        }
        if let Kind::Unmade(why) = &case.kind
            && self.scope != Scope::Draft
        {
            self.problem(&format!("{title}: {why}"))?;
        }
        if let (Some(result), Some(sources)) = (&result, case.sources())
            && !self.repeats.add(case.name, result)
        {
            if self.scope == Scope::Chosen && result.status == AssignmentStatus::Graded {
                let commands = text::Commands {
                    answer: vec!["--reference".to_owned(), case.name.to_owned()],
                    ..text::Commands::of_this_process()
                };
                (self.say)(Line::Plain(commands.assignment(result, sources)))?;
            }
            let mut unmet = expectations::unmet(case, result);
            unmet.extend(super::costs::unmet(result, sources));
            if !unmet.is_empty() {
                let why = match case.kind {
                    Kind::Mistake(mistake, _) => format!(": {}", mistake.why.trim()),
                    _ => String::new(),
                };
                let expected = labelled("expected", &unmet);
                let found = labelled("found", &expectations::found(result, sources));
                self.problem(&format!("{title}{why}{expected}{found}"))?;
            } else if self.scope == Scope::Chosen && second.problems.is_empty() {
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
        if next != Some(&case.assignment().name) {
            let repeats = mem::take(&mut self.repeats);
            for line in repeats.lines() {
                self.problem(&format!("{}: {line}", case.assignment().name))?;
            }
            if self.scope != Scope::Chosen {
                self.close_assignment(&self.cases[self.start.0..self.done], repeats.is_empty())?;
            }
            self.start = (self.done, self.problems);
            self.failed_checks.clear();
        }
        Ok(())
    }

    fn close_assignment(&mut self, cases: &[Case], all_built: bool) -> Result<()> {
        let (reference, assignment) = (cases[0].reference, cases[0].assignment());
        let mut problems = stubs::problems(self.course, reference);
        problems.extend(doubles(cases));
        let mut missing = too_few(cases);
        missing.extend(second_opinion::lacks_a_mistake(self.course, cases));
        // A mistake that does not build cannot fail its checks, and has been reported already.
        if all_built {
            for part in &assignment.parts {
                let names = part
                    .checks
                    .iter()
                    .map(|check| format!("{}/{}", part.name, check.name));
                let never_failed = names.filter(|name| !self.failed_checks.contains(name));
                missing
                    .extend(never_failed.map(|name| format!("no mistake fails the check {name}")));
            }
        }
        if self.scope == Scope::Draft {
            let unmade = |it: &Kind| matches!(it, Kind::Unmade(_));
            missing.extend(listed(
                cases,
                unmade,
                "these mistakes no longer fit their base, so change or delete them",
            ));
            missing.extend(handout::unfinished(self.course, assignment)?);
        } else {
            problems.append(&mut missing);
        }

        for problem in problems {
            self.problem(&format!("{}: {problem}", assignment.name))?;
        }
        if self.problems == self.start.1 {
            let (name, points) = (&assignment.name, assignment.points());
            let alternatives = plural(reference.right.len() as u64 - 1, "alternative");
            let mistakes = approved_mistakes(cases);
            let caught = match self.scope {
                Scope::Draft => "every mistake so far is caught".to_owned(),
                _ => format!(
                    "{mistakes} mistakes are caught, and fail all {} checks",
                    self.failed_checks.len()
                ),
            };
            (self.say)(Line::Ok(format!(
                "{name}: the solution and {alternatives} score {points}, the stub 0; {caught}"
            )))?;
        }
        for item in missing {
            self.to_do += 1;
            (self.say)(Line::ToDo(format!("{}: {item}", assignment.name)))?;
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
            say(match self.to_do {
                0 => format!("\nverified {programs}"),
                left => format!(
                    "\nchecked {programs}; {} left to do",
                    plural(left as u64, "thing")
                ),
            })?;
            return Ok(true);
        }
        say(format!(
            "\n{} in {programs}",
            plural(self.problems as u64, "problem")
        ))?;
        if self.scope != Scope::Chosen {
            say(
                "`grader verify -a ASSIGNMENT --only NAME` shows one program's diagnostics".into(),
            )?;
        }
        Ok(false)
    }
}

fn approved_mistakes(cases: &[Case]) -> usize {
    let counts =
        |case: &&Case| matches!(case.kind, Kind::Mistake(it, _) if !it.is_advice() && !it.proposed);
    cases.iter().filter(counts).count()
}

/// The programs that a complete assignment has, and this one does not.
fn too_few(cases: &[Case]) -> Vec<String> {
    let mut missing = Vec::new();
    let alternatives = cases[0].reference.right.len() - 1;
    if alternatives < LEAST_ALTERNATIVES {
        missing.push(format!(
            "needs at least {LEAST_ALTERNATIVES} alternatives, and has {alternatives}"
        ));
    }
    let mistakes = approved_mistakes(cases);
    if mistakes < LEAST_MISTAKES {
        missing.push(format!(
            "needs at least {LEAST_MISTAKES} mistakes that lose points, and has {mistakes}; \
             `grader mutate --write-mistakes` proposes some"
        ));
    }
    let proposed = |it: &Kind| matches!(it, Kind::Mistake(mistake, _) if mistake.proposed);
    missing.extend(listed(
        cases,
        proposed,
        "these mistakes still have `proposed = true`, so approve or delete them",
    ));
    missing
}

/// `text` and the names of the cases that are `wanted`, if there are any.
fn listed(cases: &[Case], wanted: impl Fn(&Kind) -> bool, text: &str) -> Option<String> {
    let names: Vec<_> = cases
        .iter()
        .filter(|it| wanted(&it.kind))
        .map(|it| it.name)
        .collect();
    (!names.is_empty()).then(|| format!("{text}: {}", names.join(", ")))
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
