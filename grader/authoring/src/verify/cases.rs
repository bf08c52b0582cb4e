//! The programs that are graded in order to verify an assignment.

use crate::reference::Reference;
use crate::reference::mistakes::{Made, Mistake};
use mutation::reach;
use runner::{Job, LIB, Runner};
use scoring::{Assignment, AssignmentResult, Evidence, Rubric, Sources, Verdict};

#[derive(Debug)]
pub struct Case<'a> {
    pub reference: &'a Reference<'a>,
    pub name: &'a str,
    pub kind: Kind<'a>,
}

#[derive(Debug)]
pub enum Kind<'a> {
    /// The solution or an alternative.
    Right(&'a Sources),
    Stub(Sources),
    Mistake(&'a Mistake, Made<'a>),
    /// A mistake whose edits do not apply, and why.
    Unmade(String),
}

impl<'a> Case<'a> {
    pub fn all(reference: &'a Reference<'a>, mistakes: &'a [Mistake]) -> Vec<Self> {
        let right = reference.right.iter();
        let mut all: Vec<_> = right
            .map(|it| (&*it.name, Kind::Right(&it.sources)))
            .collect();
        let stub = Sources::from([(LIB.to_owned(), reference.stub.clone())]);
        all.push(("stub", Kind::Stub(stub)));
        all.extend(
            mistakes
                .iter()
                .map(|mistake| match mistake.make(&reference.right) {
                    Ok(made) => (&*mistake.name, Kind::Mistake(mistake, made)),
                    Err(error) => (&*mistake.name, Kind::Unmade(format!("{error:#}"))),
                }),
        );
        let case = |(name, kind)| Self {
            reference,
            name,
            kind,
        };
        all.into_iter().map(case).collect()
    }

    pub fn assignment(&self) -> &'a Assignment {
        self.reference.assignment
    }

    pub fn sources(&self) -> Option<&Sources> {
        match &self.kind {
            Kind::Right(sources) => Some(sources),
            Kind::Stub(sources) | Kind::Mistake(_, Made { sources, .. }) => Some(sources),
            Kind::Unmade(_) => None,
        }
    }

    pub fn grade(&self, runner: &Runner, all_parts: bool) -> Option<AssignmentResult> {
        let base = match &self.kind {
            Kind::Mistake(mistake, made) if !all_parts && !mistake.is_advice() => {
                Some(&made.base.sources)
            }
            _ => None,
        };
        Some(grade(runner, self.assignment(), self.sources()?, base))
    }
}

/// By the points of `assignment.toml`, whatever `course.toml` changes. The parts that run the same
/// code as in `base` are not tested.
pub fn grade(
    runner: &Runner,
    assignment: &Assignment,
    sources: &Sources,
    base: Option<&Sources>,
) -> AssignmentResult {
    let mut job = Job {
        only_points: base.is_some(),
        ..Job::default()
    };
    if let Some(base) = base {
        job.skip_parts = reach::untouched_parts(assignment, base, sources);
    }
    let mut evidence = runner.examine_as(&job, assignment, sources).evidence;
    if let Evidence::Tested {
        source, verdicts, ..
    } = &mut evidence
    {
        // The schedules alone must find each mistake, and name it.
        source.lints.clear();
        // They run the code of the base, which this same run must show to be right.
        let skipped = job
            .skip_parts
            .iter()
            .filter_map(|name| assignment.part(name));
        verdicts.extend(skipped.flat_map(Verdict::passes));
    }
    scoring::score(assignment, &Rubric::default(), &evidence)
}
