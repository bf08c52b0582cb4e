//! `missing-notify` in a lock that parks its waiters.

use super::cause::Cause;
use super::events::{call_around, changed_word, lasts, subject, word_of};
use super::experiments::Diagnosis;
use crate::place;
use model::record::{Action, Activity, Event, ThreadIndex};
use scoring::{Kind, Rule};

/// Another thread has changed an atomic between a sleeper's last look at it and its sleep.
pub struct MissedChange {
    pub look: usize,
    pub change: usize,
}

pub fn missed_change(events: &[Event], sleeper: ThreadIndex) -> Option<MissedChange> {
    let sleep = events.iter().rposition(|it| it.thread == sleeper)?;
    let own = call_around(events, sleep).events;
    let mut seen = Vec::new();
    own.into_iter().rev().find_map(|look| {
        let word = word_of(&events[look]).filter(|it| !seen.contains(it))?;
        seen.push(word);
        let change = (look..sleep).find(|&it| changed_word(&events[it]) == Some(word))?;
        (events[change].thread != sleeper).then_some(MissedChange { look, change })
    })
}

impl MissedChange {
    pub fn cause(&self, events: &[Event], park: &Event) -> Option<Cause> {
        // The later iterations of a long spin have no call stacks.
        let is_look = |it: &&Event| {
            (it.thread, it.site) == (park.thread, events[self.look].site) && it.stack.is_some()
        };
        let look = events[..=self.look]
            .iter()
            .rfind(is_look)
            .unwrap_or(&events[self.look]);
        let (look_at, park_at) = (
            place::apart_from(look, park)?,
            place::apart_from(park, look)?,
        );
        let mut later = events[self.change..]
            .iter()
            .filter(|it| it.thread == park.thread);
        let join = later.find(|it| changed_word(it).is_some());
        let join_at = join.and_then(|it| place::apart_from(it, look));
        let next = match &join_at {
            Some(at) => format!("joining the queue (line {})", at.line),
            None => format!("parking (line {})", park_at.line),
        };
        let changer = match call_around(events, self.change).name {
            Some("drop" | "unlock") => "the unlock".to_owned(),
            name => subject(name),
        };
        let message = format!(
            "{changer} runs between your last look (line {}) and {next}",
            look_at.line
        );
        let hint =
            "That call found nobody to wake. What tells the waiter that it has come too late?";
        let cause = Cause::new(
            Rule::MissingNotify,
            park_at,
            message,
            "parks, and nobody unparks it",
        )
        .beside(Some(look_at), "the last look")
        .beside(join_at, "it does not look again after this");
        Some(cause.at_step(&events[self.change]).with_hint(hint))
    }
}

impl Diagnosis<'_> {
    /// A lock's waiter tests a flag that only its waker sets, so an injected wakeup shows nothing.
    pub(super) fn never_unparked(&self) -> Option<Cause> {
        let (events, states) = (&self.run.events, &self.run.thread_states);
        let parked =
            |&thread: &ThreadIndex| matches!(states[thread].activity, Activity::Parked { .. });
        let sleeper = (0..states.len())
            .filter(|_| self.kind == Kind::Lock && self.failed_when_quiescent())
            .find(parked)?;
        let park = events.iter().rposition(|event| event.thread == sleeper)?;
        // A wakeup that it has already used says nothing about this sleep.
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
        // The last call that changed anything while it waited is the unlock that should have woken it.
        let by_another = |event: &Event| event.thread != sleeper && changed_word(event).is_some();
        let last = start + events[start..].iter().rposition(by_another)?;
        let span = call_around(events, last);
        let panics = |&index: &usize| matches!(events[index].action, Action::Panic(_));
        let call = span
            .name
            .or(span.events.iter().any(panics).then_some("drop"));
        if states[events[last].thread].call.is_some() || !matches!(call, Some("unlock" | "drop")) {
            return None;
        }
        let park = &events[park];
        let by_sleeper = |event: &&Event| event.thread == sleeper && changed_word(event).is_some();
        if events[last..].iter().filter(by_sleeper).count() > 1 {
            // It took the guard and joined the queue after the whole unlock, so it looked too early.
            let missed = missed_change(events, sleeper).and_then(|it| it.cause(events, park));
            let message = format!(
                "{} joins the queue after the unlock that should have woken it",
                subject(states[sleeper].call)
            );
            return missed.or_else(|| {
                Some(
                    Cause::new(
                        Rule::MissingNotify,
                        place::in_call(park)?,
                        message,
                        "parks for ever",
                    )
                    .at_step(park),
                )
            });
        }
        let (step, at) = match span.events.iter().rfind(|&&it| lasts(events, &span, it)) {
            Some(&lasting) => (&events[lasting], place::of_event(&events[lasting])),
            None => (&events[last], place::in_call(&events[last])),
        };
        let message = format!(
            "{} ends, and nobody ever unparks the thread that waits",
            subject(call)
        );
        let cause =
            Cause::new(Rule::MissingNotify, at?, message, "no `unpark` follows").at_step(step);
        Some(cause.beside(
            place::of_event(park),
            format!("{} stays parked here", states[sleeper].name),
        ))
    }
}
