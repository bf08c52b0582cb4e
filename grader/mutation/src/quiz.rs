//! Questions about a student's own code, each with an answer that the search has proved.
//!
//! `compose` chooses the questions, `wording` puts them into a [`Document`], and `html` and
//! `terminal` lay that out. Every choice follows from the code and the seed.

mod compose;
mod document;
mod edits;
pub mod html;
mod listing;
mod moments;
mod parts;
mod reorder;
mod seed;
pub mod terminal;
mod trial;
mod wording;

pub use compose::QUESTIONS;
pub use document::Document;
pub use seed::Seed;
pub use wording::{Heading, Key, key, sheet};

use anyhow::{Context, Result, anyhow};
use edits::Edit;
use moments::Moment;
use runner::Runner;
use scoring::{Assignment, AssignmentResult, AssignmentStatus, Coverage, Sources};
use std::thread;
use trial::Counterexample;

/// One student's code, with the result of grading it.
#[derive(Debug, Clone, Copy)]
pub struct Answer<'a> {
    pub assignment: &'a Assignment,
    pub sources: &'a Sources,
    pub result: &'a AssignmentResult,
}

#[derive(Debug)]
pub struct Quiz {
    questions: Vec<Question>,
    /// The code that the questions are about.
    listing: Vec<listing::Excerpt>,
}

#[derive(Debug)]
enum Question {
    /// Why does the student's code fail?
    Failure(parts::Failure, Option<Counterexample>),
    /// Which schedule goes wrong after this change?
    Break(Broken),
    /// Who waits after these steps, and what is the state?
    Predict(Moment),
    /// Which of two changes is harmless?
    Choose {
        harmless: Harmless,
        broken: Broken,
        is_harmless_first: bool,
    },
}

/// A change, with a schedule that then fails.
#[derive(Debug)]
struct Broken {
    edit: Edit,
    proof: Counterexample,
}

/// A change after which an exhaustive search of these parts finds no failure.
#[derive(Debug)]
struct Harmless {
    edit: Edit,
    parts: Vec<String>,
    coverage: Coverage,
}

impl Quiz {
    /// The quiz, or why this code gives none. It avoids the questions of `partners` where it can.
    ///
    /// An error means that the grader could not do its work.
    pub fn compose(
        runner: &Runner,
        answer: Answer,
        seed: Seed,
        partners: &[&Quiz],
    ) -> Result<Result<Self, &'static str>> {
        match answer.result.status {
            AssignmentStatus::Graded => {}
            AssignmentStatus::CompileError => return Ok(Err("the code does not compile")),
            AssignmentStatus::Rejected => return Ok(Err("the code was rejected")),
            AssignmentStatus::Missing => return Ok(Err("there is no code")),
            AssignmentStatus::Error => return Ok(Err("the code has not been graded")),
        }
        let questions = partners.iter().flat_map(|quiz| &quiz.questions);
        let asked = questions.flat_map(Question::subjects).collect();
        let compose = || {
            let questions = compose::questions(runner, answer, seed, asked)?;
            if questions.is_empty() {
                return Ok(Err("no part is complete enough for a question"));
            }
            let parts = Vec::from_iter(questions.iter().flat_map(Question::parts));
            let listing = listing::of(answer.assignment, answer.sources, &parts);
            Ok(Ok(Self { questions, listing }))
        };
        // Parsing recurses, so it needs as much stack here as it had when the code was graded.
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(runner::STACK_BYTES);
            let running = builder.spawn_scoped(scope, compose);
            let ended = running.context("cannot start a thread")?.join();
            ended.map_err(|_| anyhow!("the grader panicked"))?
        })
    }
}

impl Question {
    /// The names of the changes, the moment or the failure that it asks about.
    fn subjects(&self) -> Vec<String> {
        match self {
            Self::Failure(failure, _) => vec![failure.part.clone()],
            Self::Break(broken) => vec![broken.edit.name()],
            Self::Predict(moment) => vec![moment.name()],
            Self::Choose {
                harmless, broken, ..
            } => vec![harmless.edit.name(), broken.edit.name()],
        }
    }

    fn parts(&self) -> Vec<&str> {
        match self {
            Self::Failure(failure, _) => vec![&failure.part],
            Self::Break(broken) => vec![&broken.proof.part],
            Self::Predict(moment) => vec![&moment.part],
            Self::Choose {
                harmless, broken, ..
            } => {
                let parts = harmless.parts.iter().chain([&broken.proof.part]);
                parts.map(String::as_str).collect()
            }
        }
    }
}
