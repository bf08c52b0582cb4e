//! What loom must make of each program: no bug in one that keeps its points, and one in a marked mistake.

use super::cases::{Case, Kind};
use crate::reference::SOLUTION;
use anyhow::Result;
use runner::loom::{self, Opinion};
use runner::{Course, Runner};
use scoring::{AssignmentResult, AssignmentStatus, config};

#[derive(Debug, Default)]
pub struct SecondOpinion {
    pub problems: Vec<String>,
    /// Why loom cannot judge a right program.
    pub notes: Vec<String>,
}

impl SecondOpinion {
    pub fn of(case: &Case, grade: Option<&AssignmentResult>, runner: &Runner) -> Result<Self> {
        if grade.is_none_or(|it| it.status != AssignmentStatus::Graded) {
            return Ok(Self::default());
        }
        let tests = runner.loom_tests(case.assignment())?;
        let mut names = loom::test_names(tests.unwrap_or_default());
        let mut second = Self::default();
        let must_fail = match &case.kind {
            Kind::Right(_) => None,
            Kind::Mistake(mistake, _) if mistake.fails_on_loom.is_some() || mistake.is_advice() => {
                mistake.fails_on_loom.as_ref()
            }
            _ => return Ok(second),
        };
        if let Some(name) = must_fail {
            if !names.contains(name) {
                let unknown = config::unknown("loom test", name, names.iter().map(|it| &**it));
                second.problems.push(format!("`fails-on-loom`: {unknown}"));
            }
            names.retain(|it| it == name);
        }
        let Some(sources) = case.sources().filter(|_| !names.is_empty()) else {
            return Ok(second);
        };
        for (name, opinion) in runner.ask_loom(case.assignment(), sources, &names)? {
            second.add(&name, opinion, must_fail.is_some());
        }
        // What stops the build is said of every test, and the solution's errors are enough to read.
        second.notes.dedup();
        if case.name != SOLUTION {
            for note in &mut second.notes {
                note.truncate(note.find('\n').unwrap_or(note.len()));
            }
        }
        Ok(second)
    }

    fn add(&mut self, name: &str, opinion: Opinion, must_fail: bool) {
        let expected = format!("expected loom::{name} to fail, but");
        match (opinion, must_fail) {
            (Opinion::Passed, false) | (Opinion::Failed(_), true) => {}
            (Opinion::Unjudged(why), false) => self.notes.push(format!("loom cannot judge: {why}")),
            (Opinion::Failed(how), false) => self.problems.push(format!(
                "loom::{name} fails on a program that should keep its points. Either the search \
                 misses this bug, or the test asks for too much.\n{how}"
            )),
            (Opinion::Passed, true) => self.problems.push(format!("{expected} it passes")),
            (Opinion::Unjudged(why), true) => {
                let problem = format!("{expected} loom cannot judge: {why}");
                self.problems.push(problem);
            }
        }
    }
}

/// Tests that no mistake fails may prove nothing.
pub fn lacks_a_mistake(course: &Course, cases: &[Case]) -> Option<String> {
    let tests = loom::path_of_tests(cases.first()?.assignment());
    let is_marked =
        |case: &Case| matches!(case.kind, Kind::Mistake(it, _) if it.fails_on_loom.is_some());
    (course.files().get(&tests).is_some() && !cases.iter().any(is_marked))
        .then(|| format!("no mistake names a test of {tests} in `fails-on-loom`"))
}
