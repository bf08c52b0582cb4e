//! `unlocked-access`: state is used while nothing orders it against another thread.

use super::{Cause, Inquiry, call_around};
use crate::cells::Race;
use model::engine::Run;
use model::record::{Action, Event, Failure};
use report::{Kind, Rule};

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

/// For a failure that needs another thread to get in where the model sees no operation.
pub fn unguarded_plain_data(run: &Run) -> Option<Cause> {
    let resumed = |event: &Event| event.action == Action::Resume;
    let events = &run.events;
    let message = "shared state is used while its lock is not held";
    // Either a thread was held up between a release and plain code, or plain code came first in a call.
    if let Some(index) = events
        .iter()
        .rposition(|event| resumed(event) && event.site.is_some())
    {
        let cause = Cause::new(
            Rule::UnlockedAccess,
            events[index].site?,
            message,
            "this hold ends too early",
        );
        return Some(cause.within(call_around(events, index).name));
    }
    let call = call_around(events, events.iter().rposition(resumed)?);
    let site = call.events.iter().find_map(|&index| events[index].site)?;
    Some(
        Cause::new(
            Rule::UnlockedAccess,
            site,
            message,
            "the state is used before this",
        )
        .within(call.name),
    )
}

pub fn cell_race(race: &Race) -> Cause {
    let (culprit, other) = (race.culprit, race.other);
    let verb = |is_write| if is_write { "changed" } else { "read" };
    let message = format!(
        "{} is {} while another thread can be using it",
        culprit.describe(),
        verb(culprit.is_write)
    );
    let label = "no lock orders this against the other thread";
    Cause::in_plain_code(Rule::UnlockedAccess, &culprit.at, message, label).beside_line(
        Some(other.at.clone()),
        format!("it is {} here", verb(other.is_write)),
    )
}

impl Inquiry<'_> {
    /// A race that no weak ordering explains: the data was used outside the lock.
    pub(super) fn race(&self) -> Option<Cause> {
        let &Failure::Race { name, later, .. } = self.failure()? else {
            return None;
        };
        let (index, event) = self
            .run
            .events
            .iter()
            .enumerate()
            .rfind(|(_, event)| event.thread == later && event.site.is_some())?;
        let call = call_around(&self.run.events, index).name;
        // Data that the answer never had in hand can race only because its lock let two in.
        let in_hand = name == crate::scenario::ITEM || self.run.standings[later].call.is_some();
        if self.kind != Kind::Monitor || !in_hand {
            return None;
        }
        let message = format!("two threads use {name}, and no lock orders them");
        let cause = Cause::new(
            Rule::UnlockedAccess,
            event.site?,
            message,
            "the last thing that the second thread did before",
        );
        Some(cause.within(call))
    }
}
