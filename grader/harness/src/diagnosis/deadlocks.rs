//! `lock-order` and `wait-holding-lock`: a thread wants a lock that its holder will never release.

use super::cause::Cause;
use super::events::{call_around, changed_word, subject, word_of};
use super::experiments::Diagnosis;
use super::holders::{Hold, LockKind};
use crate::place;
use model::record::{Action, Activity, Event, ThreadIndex};
use scoring::{ConstructKind, Kind, Location, Rule};

const RELEASE_HINT: &str =
    "Follow each path from this lock to the end of the call. Where is it released?";

impl Diagnosis<'_> {
    /// A thread spins on a lock whose guard has no way to release it.
    pub(super) fn never_released(&self) -> Option<Cause> {
        let (events, states) = (&self.run.events, &self.run.thread_states);
        let spinners = (0..states.len()).filter(|&it| {
            self.kind != Kind::Spinlock && matches!(states[it].activity, Activity::Spinning { .. })
        });
        spinners.into_iter().find_map(|thread| {
            let word = word_of(&place::last_operation(&self.run, thread)?)?;
            let changes = events.iter().filter(|it| changed_word(it) == Some(word));
            let [taken] = Vec::from_iter(changes)[..] else {
                return None;
            };
            let lines = place::callers(taken);
            let (caller, (name, guard)) = lines.windows(2).rev().find_map(|pair| {
                Some((
                    &pair[0],
                    place::function_at(&pair[1])?.guard_without_drop.as_ref()?,
                ))
            })?;
            let message = format!(
                "the spinlock taken at line {} is never released",
                caller.line
            );
            let label =
                format!("`{name}` has no `Drop`, so nothing happens at the end of its life");
            let cause = Cause::new(Rule::LockOrder, guard.clone(), message, label);
            let hint =
                "A guard releases its lock when it is dropped. Which code of yours runs then?";
            Some(
                cause
                    .beside(Some(caller.clone()), "taken here")
                    .at_step(taken)
                    .with_hint(hint),
            )
        })
    }

    pub(super) fn lock_order(&mut self) -> Option<Cause> {
        let holds = self.holds();
        let holder = |&thread: &ThreadIndex| holds[thread].as_ref().map(|it| it.holder);
        let chain = |start| std::iter::successors(holder(&start), holder).take(holds.len());
        let thread = (0..holds.len()).find(|&start| chain(start).any(|it| it == start))?;
        let other = holder(&thread)?;
        if other == thread {
            return self.locks_twice(holds[thread].as_ref()?);
        }
        // The hold that blocks one thread tells where the next took its lock.
        let line_of = |thread: ThreadIndex| {
            let own =
                chain(thread).find_map(|it| holds[it].as_ref().filter(|it| it.holder == thread));
            holds[thread].as_ref()?.wanted_at(own?.taken.as_ref())
        };
        let message = "two threads each hold a lock that the other wants";
        let mut cause = Cause::new(
            Rule::LockOrder,
            line_of(thread)?,
            message,
            "one thread waits here",
        )
        .beside(line_of(other), "and the other here");
        let call = |thread: ThreadIndex| self.run.thread_states[thread].call;
        cause.rivals = call(thread).zip(call(other)).map(Into::into);
        Some(cause)
    }

    fn locks_twice(&self, hold: &Hold) -> Option<Cause> {
        let taken = hold.taken.as_ref();
        // A waiter that marks a lock word and then spins on it is polling, and not locking twice.
        let was_free =
            |it: &Event| matches!(it.action, Action::Atomic(access) if access.before == 0);
        if hold.kind == LockKind::Spinlock && !taken.is_some_and(was_free) {
            return None;
        }
        let (at, first) = (
            hold.wanted_at(taken)?,
            taken.and_then(|it| place::apart_from(it, &hold.wanted)),
        );
        if let Some(taken) = taken.filter(|it| self.is_of_a_finished_call(it)) {
            let first = place::in_call(taken)?;
            let message = format!(
                "the lock taken at line {} is not released when its call returns",
                first.line
            );
            let cause = Cause::new(Rule::LockOrder, first, message, "taken here");
            let cause = cause.beside(
                place::in_call(&hold.wanted),
                "a later call waits for it here",
            );
            return Some(cause.at_step(taken).with_hint(RELEASE_HINT));
        }
        let call = self.run.thread_states[hold.holder].call;
        let message = format!("{} takes a lock that it already holds", subject(call));
        let label = match first
            .as_ref()
            .and_then(|first| keeper_of_temporary(first, &at))
        {
            Some(keyword) => {
                format!("first taken here; a temporary guard lives to the end of the `{keyword}`")
            }
            None => "first taken here".to_owned(),
        };
        let hint = "A lock does not know that its holder is asking. Where does the first hold end, and where should it?";
        Some(
            Cause::new(Rule::LockOrder, at, message, "waits for itself here")
                .beside(first, label)
                .with_hint(hint),
        )
    }

    fn is_of_a_finished_call(&self, event: &Event) -> bool {
        let index = self.run.events.iter().rposition(|it| it == event);
        let own_later = index
            .into_iter()
            .flat_map(|it| &self.run.events[it..])
            .filter(|it| it.thread == event.thread);
        // A call that is still running may have called back into the test.
        let mut edges =
            own_later.filter(|it| matches!(it.action, Action::Call { .. } | Action::Return(_)));
        index.is_some_and(|it| call_around(&self.run.events, it).name.is_some())
            && edges
                .next()
                .is_some_and(|it| matches!(it.action, Action::Return(_)))
    }

    pub(super) fn wait_holding_lock(&mut self) -> Option<Cause> {
        let holds = self.holds();
        let states = &self.run.thread_states;
        let (blocked, hold) = holds.iter().enumerate().find_map(|(thread, hold)| {
            let (hold, own) = (hold.as_ref()?, &states[thread]);
            let holder = &states[hold.holder];
            let sleeps = matches!(
                holder.activity,
                Activity::Waiting { .. } | Activity::Parked { .. }
            );
            // Threads in the same call may only be queueing, while something else is wrong.
            let is_queue = hold.kind == LockKind::Monitor && own.call == holder.call;
            (self.failed_when_quiescent() && sleeps && !is_queue).then_some((own, hold))
        })?;
        let sleep = place::last_operation(&self.run, hold.holder)?;
        let call = subject(states[hold.holder].call);
        let message =
            format!("{call} goes to sleep while it holds a lock that another thread needs");
        let taken = hold.taken.as_ref();
        let at = taken.map_or_else(
            || place::in_call(&sleep),
            |it| place::apart_from(&sleep, it),
        )?;
        let cause = Cause::new(
            Rule::WaitHoldingLock,
            at,
            message,
            "sleeps here, and keeps the lock",
        )
        .beside(
            taken.and_then(|it| place::apart_from(it, &sleep)),
            "taken here",
        )
        .beside(
            place::in_call(&hold.wanted),
            format!("{} cannot get past this", blocked.name),
        );
        Some(cause.at_step(&sleep))
    }
}

/// The keyword of a `match` or the like that has `first` in its head and `second` in its body.
fn keeper_of_temporary(first: &Location, second: &Location) -> Option<&'static str> {
    place::outline()
        .around(first)
        .find_map(|it| match &it.kind {
            ConstructKind::Scrutinee {
                keyword,
                last_line_of_head,
            } if first.line <= *last_line_of_head && it.contains(second) => Some(keyword.as_str()),
            _ => None,
        })
}
