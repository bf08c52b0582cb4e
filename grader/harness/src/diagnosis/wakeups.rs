//! `missing-notify` and `signal-not-broadcast`: a sleeper would go on if only it were woken.

use super::{Cause, Inquiry, call_around, subject};
use model::engine::Nudged;
use model::record::{Action, Activity, Event, Site, ThreadIndex};
use report::{Kind, Rule};

impl Inquiry<'_> {
    pub(super) fn lost_wakeup(&mut self) -> Option<Cause> {
        if !self.failed_at_rest() {
            return None;
        }
        (0..self.run.standings.len()).find_map(|thread| self.lost_wakeup_of(thread))
    }

    fn lost_wakeup_of(&mut self, sleeper: ThreadIndex) -> Option<Cause> {
        let standing = self.run.standings[sleeper].clone();
        let (condvar, timed) = match standing.activity {
            Activity::Waiting { condvar, timed } => (Some(condvar), timed),
            Activity::Parked { timed } => (None, timed),
            _ => return None,
        };
        let sleeps_at = standing.site?;
        if !self.would_go_on(sleeper, sleeps_at, u32::MAX) {
            return None;
        }
        if timed {
            let message = format!(
                "{} finds its condition true only when this times out",
                subject(standing.call)
            );
            return Some(Cause::new(
                Rule::BusyWait,
                sleeps_at,
                message,
                "nobody notifies it, so it polls",
            ));
        }
        let asleep = format!("{} stays asleep here", standing.name);
        let turn = self.turn_that_made_it_true(sleeper, sleeps_at)?;
        let events = &self.run.events;
        let change = events
            .iter()
            .position(|event| event.turn >= turn && event.site.is_some())?;
        if events[change].thread == sleeper {
            let message = format!(
                "the wakeup comes before {} is asleep, and is lost",
                subject(standing.call)
            );
            return Some(Cause::new(
                Rule::MissingNotify,
                sleeps_at,
                message,
                "its condition is already true",
            ));
        }

        let mut call = call_around(events, change);
        // What a call did before an earlier sleep of its own belongs to another change.
        let woke = call.events.iter().rposition(|&index| {
            matches!(events[index].action, Action::Wake(_))
                && events[index].turn <= events[change].turn
        });
        call.events.drain(..woke.unwrap_or(0));
        let woke_another = |event: &&Event| matches!(&event.action, Action::Notify { condvar: same, all: false, woken } if Some(*same) == condvar && !woken.is_empty());
        if let Some(signal) = events[change..].iter().find(woke_another) {
            let message =
                "`notify_one` wakes one thread, and another that could go on stays asleep";
            return Some(
                Cause::new(
                    Rule::SignalNotBroadcast,
                    signal.site?,
                    message,
                    "this may pick any waiter",
                )
                .beside(Some(sleeps_at), asleep),
            );
        }
        let mut own = call.events.iter().map(|&index| &events[index]);
        let (site, label) = match own
            .clone()
            .find(|event| matches!(event.action, Action::Notify { .. } | Action::Unpark(_)))
        {
            Some(astray) => (
                astray.site?,
                "this does not reach the sleeper after the change",
            ),
            None => (
                own.find_map(|event| event.site)?,
                "the change is made after this, and no notify follows",
            ),
        };
        let message = format!(
            "{} makes a sleeper's condition true, and does not wake it",
            subject(call.name)
        );
        Some(
            Cause::new(Rule::MissingNotify, site, message, label)
                .beside(Some(sleeps_at), asleep)
                .within(call.name),
        )
    }

    fn would_go_on(&mut self, sleeper: ThreadIndex, sleeps_at: Site, turn: u32) -> bool {
        match self.explorer.nudge(&self.run.schedule, turn, sleeper, 1) {
            Nudged::GoesOn => true,
            Nudged::Sleeps(site) => site != Some(sleeps_at),
            Nudged::Unknown => false,
        }
    }

    /// The turn since which the sleeper would have gone on at any time.
    fn turn_that_made_it_true(&mut self, sleeper: ThreadIndex, sleeps_at: Site) -> Option<u32> {
        let events = &self.run.events;
        let slept = events.iter().rfind(|event| event.thread == sleeper)?.turn;
        let mut turns: Vec<_> = events
            .iter()
            .filter(|event| event.turn >= slept && event.site.is_some())
            .map(|event| event.turn)
            .collect();
        turns.dedup();
        let mut earliest = *turns.last()?;
        for &turn in turns.iter().rev().take(200) {
            match self.explorer.nudge(&self.run.schedule, turn, sleeper, 1) {
                Nudged::Sleeps(site) if site == Some(sleeps_at) => break,
                // Somebody holds the lock, so it cannot be told.
                Nudged::Unknown => {}
                _ => earliest = turn,
            }
        }
        Some(earliest)
    }

    /// A lock's waiter tests a flag that only its waker sets, so waking it shows nothing.
    pub(super) fn never_unparked(&self) -> Option<Cause> {
        let (events, standings) = (&self.run.events, &self.run.standings);
        let parked =
            |&thread: &ThreadIndex| matches!(standings[thread].activity, Activity::Parked { .. });
        let sleeper = (0..standings.len())
            .filter(|_| self.kind == Kind::Lock && self.failed_at_rest())
            .find(parked)?;
        let park = events.iter().rposition(|event| event.thread == sleeper)?;
        let start = *call_around(events, park).events.first()?;
        if events[start..]
            .iter()
            .any(|event| event.action == Action::Unpark(sleeper))
        {
            return None;
        }
        // The last call to change anything while it waited is the unlock that left it behind.
        let changes = |event: &Event| {
            event.thread != sleeper
                && matches!(event.action, Action::Atomic(access) if access.before != access.after)
        };
        let last = start + events[start..].iter().rposition(changes)?;
        let call = call_around(events, last).name;
        if standings[events[last].thread].call.is_some() || !matches!(call, Some("unlock" | "drop"))
        {
            return None;
        }
        let message = format!(
            "{} ends, and nobody ever unparks the thread that waits",
            subject(call)
        );
        let cause = Cause::new(
            Rule::MissingNotify,
            events[last].site?,
            message,
            "no `unpark` follows",
        );
        Some(
            cause
                .beside(
                    standings[sleeper].site,
                    format!("{} stays parked here", standings[sleeper].name),
                )
                .within(call),
        )
    }
}
