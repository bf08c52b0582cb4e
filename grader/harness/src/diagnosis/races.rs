//! `unlocked-access`: state is used while nothing orders it against another thread.

use super::cause::Cause;
use super::experiments::Diagnosis;
use crate::place;

use model::record::Failure;
use model::search::Run;
use scoring::{Kind, Rule};

/// It holds whether or not the schedule fails.
pub fn unlocked_access(run: &Run) -> Option<Cause> {
    let access = run.unlocked_access?;
    let verb = if access.write { "changed" } else { "read" };
    let message = format!("the monitor's state is {verb} without its lock");
    let cause = Cause::new(
        Rule::UnlockedAccess,
        access.site,
        message,
        "no lock is held here",
    );
    Some(cause.beside(
        Some(access.other),
        "another thread may be here at the same moment",
    ))
}

impl Diagnosis<'_> {
    /// A race that no weak ordering explains: the data was used outside the lock.
    pub(super) fn race(&self) -> Option<Cause> {
        let &Failure::Race { name, later, .. } = self.failure()? else {
            return None;
        };
        let mut events = self.run.events.iter();
        let event = events.rfind(|it| it.thread == later && it.site.is_some())?;
        // If the answer never touches the data, a race means only that its lock let two threads in.
        let in_hand = name == crate::scenario::ITEM || self.run.thread_states[later].call.is_some();
        if self.kind != Kind::Monitor || !in_hand {
            return None;
        }
        let message = format!("two threads use {name}, and no lock orders them");
        let cause = Cause::new(
            Rule::UnlockedAccess,
            place::in_call(event)?,
            message,
            "the last thing that the second thread did before",
        );
        Some(cause.at_step(event))
    }
}
