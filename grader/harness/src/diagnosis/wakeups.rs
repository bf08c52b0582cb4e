//! `missing-notify` and `signal-not-broadcast`: a sleeper would go on if only it were woken.

use super::blocked::mutexes_held;
use super::waits::WAKEUPS;
use super::{CallSpan, Cause, Diagnosis, call_around, subject};
use model::record::{AccessKind, Action, Activity, Event, Failure, ObjectId, Site, ThreadIndex};
use model::search::AfterWakeup;
use scoring::{Kind, Rule};

impl Diagnosis<'_> {
    pub(super) fn lost_wakeup(&mut self) -> Option<Cause> {
        // No sleeper explains why another thread has got through.
        let goes_on = matches!(self.failure(), Some(&Failure::Assertion { about: Some(thread), .. })
            if matches!(self.run.thread_states[thread].activity, Activity::Paused | Activity::Finished));
        if !self.failed_when_quiescent() || goes_on || poisons_a_mutex(&self.run.events) {
            return None;
        }
        (0..self.run.thread_states.len()).find_map(|thread| self.lost_wakeup_of(thread))
    }

    fn lost_wakeup_of(&mut self, sleeper: ThreadIndex) -> Option<Cause> {
        let standing = self.run.thread_states[sleeper].clone();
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
        let step = self.step_that_made_it_true(sleeper, sleeps_at)?;
        let events = &self.run.events;
        let at_step = |event: &Event| event.step >= step && event.site.is_some();
        let change = setting_of_flag(events, sleeper).or(events.iter().position(at_step))?;
        if events[change].thread == sleeper {
            // With no change to show for it, its next wait may be the same one, unrolled.
            let after = self
                .explorer
                .inject_wakeup(&self.run.schedule, u32::MAX, sleeper, WAKEUPS);
            if matches!(after, AfterWakeup::Sleeps(_)) {
                return None;
            }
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
                && events[index].step <= events[change].step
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
        // A wake flag is set where the `unpark` belongs, be that in a helper.
        let flag = condvar.is_none() && lasts(events, &call, change);
        let (site, label) = match own
            .clone()
            .find(|event| matches!(event.action, Action::Notify { .. } | Action::Unpark(_)))
        {
            Some(astray) => (
                astray.site?,
                "this does not reach the sleeper after the change",
            ),
            None if flag => (events[change].site?, "no `unpark` follows"),
            None => (
                own.find_map(|event| event.site)?,
                "the change is made after this, and no notify follows",
            ),
        };
        let message = format!(
            "{} makes a sleeper's condition true, and does not wake it",
            subject(call.name)
        );
        let cause =
            Cause::new(Rule::MissingNotify, site, message, label).beside(Some(sleeps_at), asleep);
        Some(match condvar {
            Some(_) => cause.within(call.name),
            None if flag => cause,
            None => cause.within_own(call.name),
        })
    }

    fn would_go_on(&mut self, sleeper: ThreadIndex, sleeps_at: Site, step: u32) -> bool {
        match self
            .explorer
            .inject_wakeup(&self.run.schedule, step, sleeper, 1)
        {
            AfterWakeup::GoesOn | AfterWakeup::SleepsFurtherOn => true,
            AfterWakeup::Sleeps(site) => site != Some(sleeps_at),
            AfterWakeup::Unknown => false,
        }
    }

    /// The step since which the sleeper would have gone on at any time.
    fn step_that_made_it_true(&mut self, sleeper: ThreadIndex, sleeps_at: Site) -> Option<u32> {
        let events = &self.run.events;
        let slept = events.iter().rfind(|event| event.thread == sleeper)?.step;
        let mut steps: Vec<_> = events
            .iter()
            .filter(|event| event.step >= slept && event.site.is_some())
            .map(|event| event.step)
            .collect();
        steps.dedup();
        let mut earliest = *steps.last()?;
        for &step in steps.iter().rev().take(200) {
            match self
                .explorer
                .inject_wakeup(&self.run.schedule, step, sleeper, 1)
            {
                AfterWakeup::Sleeps(site) if site == Some(sleeps_at) => break,
                // Somebody holds the lock, so it cannot be told.
                AfterWakeup::Unknown => {}
                _ => earliest = step,
            }
        }
        Some(earliest)
    }

    /// A lock's waiter tests a flag that only its waker sets, so waking it shows nothing.
    pub(super) fn never_unparked(&self) -> Option<Cause> {
        let (events, thread_states) = (&self.run.events, &self.run.thread_states);
        let parked = |&thread: &ThreadIndex| {
            matches!(thread_states[thread].activity, Activity::Parked { .. })
        };
        let sleeper = (0..thread_states.len())
            .filter(|_| self.kind == Kind::Lock && self.failed_when_quiescent())
            .find(parked)?;
        let park = events.iter().rposition(|event| event.thread == sleeper)?;
        // A wakeup that it has used already says nothing of this sleep.
        let call = call_around(events, park).events;
        let woke = call
            .iter()
            .rfind(|&&index| matches!(events[index].action, Action::Wake(_)));
        let start = *woke.or(call.first())?;
        if events[start..]
            .iter()
            .any(|event| event.action == Action::Unpark(sleeper))
        {
            return None;
        }
        // The last call to change anything while it waited is the unlock that left it behind.
        let by_another = |event: &Event| event.thread != sleeper && changed_word(event).is_some();
        let last = start + events[start..].iter().rposition(by_another)?;
        let span = call_around(events, last);
        let panics = |&index: &usize| matches!(events[index].action, Action::Panic(_));
        let call = span
            .name
            .or(span.events.iter().any(panics).then_some("drop"));
        if thread_states[events[last].thread].call.is_some()
            || !matches!(call, Some("unlock" | "drop"))
        {
            return None;
        }
        let parked_at = thread_states[sleeper].site;
        let by_sleeper = |event: &Event| event.thread == sleeper && changed_word(event).is_some();
        let since = &events[last..];
        if since.iter().filter(|event| by_sleeper(event)).count() > 1 {
            // It took the guard and queued after all of the unlock, so its own look was too early.
            let name = thread_states[sleeper].call;
            let message = format!(
                "{} joins the queue after the unlock that should have woken it",
                subject(name)
            );
            let cause = Cause::new(Rule::MissingNotify, parked_at?, message, "parks for ever");
            return Some(cause.within_own(name));
        }
        let lasting = span.events.iter().rfind(|&&it| lasts(events, &span, it));
        let message = format!(
            "{} ends, and nobody ever unparks the thread that waits",
            subject(call)
        );
        let cause = Cause::new(
            Rule::MissingNotify,
            events[*lasting.unwrap_or(&last)].site?,
            message,
            "no `unpark` follows",
        );
        let label = format!("{} stays parked here", thread_states[sleeper].name);
        let cause = cause.beside(parked_at, label);
        Some(match lasting {
            Some(_) => cause,
            None => cause.within_own(call),
        })
    }
}

/// The change that a parked thread missed, if it tested an atomic just before it parked.
fn setting_of_flag(events: &[Event], sleeper: ThreadIndex) -> Option<usize> {
    let mut own = (0..events.len())
        .rev()
        .filter(|&index| events[index].thread == sleeper);
    own.next()
        .filter(|&last| events[last].action == Action::Park)?;
    let test = own.next()?;
    match events[test].action {
        Action::Atomic(access) if access.kind == AccessKind::Load => {
            (test..events.len()).find(|&index| changed_word(&events[index]) == Some(access.word))
        }
        _ => None,
    }
}

fn changed_word(event: &Event) -> Option<ObjectId> {
    match event.action {
        Action::Atomic(access) if access.kind == AccessKind::StaleLoad => None,
        Action::Atomic(access) if access.before != access.after => Some(access.word),
        _ => None,
    }
}

/// Whether the event changes an atomic for good, as taking and releasing a guard do not.
fn lasts(events: &[Event], call: &CallSpan, index: usize) -> bool {
    let word = changed_word(&events[index]);
    let again = |&other: &usize| other != index && changed_word(&events[other]) == word;
    // A ticket lock counts up, one word on the way in and another on the way out.
    let counts_up = matches!(events[index].action, Action::Atomic(access)
        if access.before > 0 && access.after == access.before.wrapping_add(1));
    word.is_some() && !counts_up && !call.events.iter().any(again)
}

/// A sleeper that is woken after such a panic leaves its loop only because it panics too.
fn poisons_a_mutex(events: &[Event]) -> bool {
    events.iter().enumerate().any(|(index, event)| {
        matches!(event.action, Action::Panic(_))
            && !mutexes_held(&events[..index], event.thread).is_empty()
    })
}
