//! A failing schedule, in the student's own calls and lines.

mod fold;
mod observed;

pub use fold::{Focus, Folded, Row};
pub use observed::{Object, Observed, Snapshot, Subject};

use crate::Location;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    /// A name for each column, such as `main` or `consumer 2`.
    pub threads: Vec<String>,
    pub steps: Vec<Step>,
    /// Where each thread stands at the end.
    pub standing: Vec<FinalState>,
    /// What the guarded state holds at the end.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub state: Vec<Field>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    /// An index into [`Trace::threads`].
    pub thread: usize,
    pub kind: StepKind,
    /// A few words, such as `consume()`, `waits` or `wakes consumer 2`.
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<Location>,
    /// The runner turns it into names and [`StepKind::State`] steps, and removes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observed: Option<Box<Observed>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StepKind {
    /// The test calls the student's code.
    Call,
    Return,
    /// A plain lock or unlock: the first thing to leave out of a long schedule.
    Routine,
    /// A wait, a notify, an atomic access and the like.
    Action,
    /// What the test does or sees between calls.
    Note,
    /// A field of the guarded state changes, as in `count: 1 -> 2`.
    State,
    /// The step to look at: a spurious wakeup, a stale read, a panic.
    Culprit,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FinalState {
    pub thread: usize,
    /// Such as `asleep in consume()` or `finished`.
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<Location>,
}

/// One field of the state that a lock guards, by the student's name for it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    pub value: String,
}

impl Trace {
    /// Orders schedules by how easy they are to follow: the fewest surprises, then threads, then steps.
    pub fn difficulty(&self) -> (usize, usize, usize) {
        let culprits = self
            .steps
            .iter()
            .filter(|step| step.kind == StepKind::Culprit);
        (
            culprits.count().max(1),
            self.threads.len(),
            self.steps
                .iter()
                .filter(|step| step.kind != StepKind::State)
                .count(),
        )
    }

    /// The step at which the schedule fails, such as a panic, if it is on a line of the answer.
    pub fn failing_step(&self) -> Option<&Step> {
        let last = self
            .steps
            .iter()
            .rfind(|step| step.kind != StepKind::State)?;
        (last.kind == StepKind::Culprit && last.at.is_some()).then_some(last)
    }

    /// The failing step, or else the first thread that stands in the answer, or else the last step
    /// to look at.
    pub fn place_of_failure(&self) -> Option<(&Location, &str)> {
        fn of_step(step: &Step) -> Option<(&Location, &str)> {
            Some((step.at.as_ref()?, &step.text))
        }
        let mut threads = self.standing.iter();
        let mut culprits = self
            .steps
            .iter()
            .filter(|step| step.kind == StepKind::Culprit);
        (self.failing_step().and_then(of_step))
            .or_else(|| threads.find_map(|it| Some((it.at.as_ref()?, it.text.as_str()))))
            .or_else(|| of_step(culprits.rfind(|step| step.at.is_some())?))
    }
}
