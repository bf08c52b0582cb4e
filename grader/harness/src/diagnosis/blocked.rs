//! The rules that show in where the threads stand: `lock-order`, `wait-holding-lock`, `busy-wait`.

use super::{Cause, Diagnosis, subject};
use crate::place;
use model::record::{Action, Activity, Event, Failure, ObjectId, Site, ThreadIndex};
use scoring::{Kind, Rule};

/// The mutexes that the thread holds after these events, oldest first, and where it took each.
pub fn mutexes_held(events: &[Event], thread: ThreadIndex) -> Vec<(ObjectId, Option<Site>)> {
    let mut held = Vec::new();
    for event in events.iter().filter(|event| event.thread == thread) {
        match event.action {
            Action::Lock(mutex) => held.push((mutex, event.site)),
            Action::Unlock(mutex) => held.retain(|&(other, _)| other != mutex),
            _ => {}
        }
    }
    held
}

impl Diagnosis<'_> {
    /// The thread whose lock, ready-made or hand-written, this one cannot get.
    fn holder(&self, thread: ThreadIndex) -> Option<ThreadIndex> {
        match self.run.thread_states[thread].activity {
            Activity::Locking { owner } => Some(owner),
            // In a spinlock, a waiter's own try may be what last changed the word.
            Activity::Spinning { taken_by } if self.kind != Kind::Spinlock => Some(taken_by?.0),
            _ => None,
        }
    }

    /// Where the thread took a mutex that it still holds.
    fn locked_at(&self, thread: ThreadIndex) -> Option<Site> {
        mutexes_held(&self.run.events, thread).first()?.1
    }

    pub(super) fn lock_order(&mut self) -> Option<Cause> {
        let thread_states = &self.run.thread_states;
        let in_cycle = |&start: &ThreadIndex| {
            let chain = std::iter::successors(self.holder(start), |&thread| self.holder(thread));
            chain
                .take(thread_states.len())
                .any(|thread| thread == start)
        };
        let thread = (0..thread_states.len()).find(in_cycle)?;
        let (other, site) = (self.holder(thread)?, thread_states[thread].site?);
        if other != thread {
            let cause = Cause::new(
                Rule::LockOrder,
                site,
                "two threads each hold a lock that the other wants",
                "one thread waits here",
            );
            return Some(cause.beside(thread_states[other].site, "and the other here"));
        }
        // A waiter that marks a lock word and then spins on it is polling, not locking twice.
        if let Activity::Spinning {
            taken_by: Some((_, taken_at)),
        } = thread_states[thread].activity
            && !self.retries(thread, taken_at)
        {
            return None;
        }
        let message = format!(
            "{} takes a lock that it already holds",
            subject(thread_states[thread].call)
        );
        let (first, call) = (self.locked_at(thread), thread_states[thread].call);
        // The lock may be taken in a helper, or in another method, that is right in itself.
        let stack = self
            .explorer
            .pinpoint(&self.run)
            .thread_states
            .swap_remove(thread)
            .stack;
        let cause = match stack.and_then(|stack| place::on_stack(&stack).skip(1).last()) {
            Some(caller) => Cause::new(
                Rule::LockOrder,
                caller,
                message,
                "called with the lock held",
            )
            .beside(Some(site), "waits for itself here"),
            None => Cause::new(Rule::LockOrder, site, message, "waits for itself here"),
        };
        Some(cause.beside(first, "first taken here").within(call))
    }

    /// Whether the thread's last change at this site took a free word, from zero.
    fn retries(&self, thread: ThreadIndex, site: Site) -> bool {
        let mut own = self
            .run
            .events
            .iter()
            .filter(|event| event.thread == thread && event.site == Some(site));
        own.rfind(
            |event| matches!(event.action, Action::Atomic(access) if access.before != access.after),
        )
        .is_some_and(|event| matches!(event.action, Action::Atomic(access) if access.before == 0))
    }

    pub(super) fn wait_holding_lock(&self) -> Option<Cause> {
        let thread_states = &self.run.thread_states;
        let (stopped, sleeper) = (0..thread_states.len())
            .filter(|_| self.failed_when_quiescent())
            .find_map(|thread| {
                let holder = self.holder(thread)?;
                matches!(
                    thread_states[holder].activity,
                    Activity::Waiting { .. } | Activity::Parked { .. }
                )
                .then_some((thread, holder))
            })?;
        let message = format!(
            "{} goes to sleep while it holds a lock that another thread needs",
            subject(thread_states[sleeper].call)
        );
        let cause = Cause::new(
            Rule::WaitHoldingLock,
            thread_states[sleeper].site?,
            message,
            "sleeps here, and keeps the lock",
        )
        .within(thread_states[sleeper].call);
        Some(cause.beside(
            thread_states[stopped].site,
            format!("{} cannot get past this", thread_states[stopped].name),
        ))
    }

    pub(super) fn busy_wait(&self) -> Option<Cause> {
        let spins = |&thread: &ThreadIndex| {
            matches!(
                self.run.thread_states[thread].activity,
                Activity::Spinning { .. }
            )
        };
        let thread = match (self.kind, self.failure()?) {
            (Kind::Spinlock, _) => None,
            (
                _,
                Failure::Assertion {
                    about: Some(thread),
                    ..
                },
            ) => Some(*thread).filter(spins),
            // A lock's guard is rightly spun on, and may just never have been released.
            (Kind::Lock, _) => None,
            (_, Failure::Stuck) => (0..self.run.thread_states.len()).find(spins),
            _ => None,
        }?;
        let standing = &self.run.thread_states[thread];
        let iteration = self
            .run
            .events
            .iter()
            .rev()
            .filter(|event| event.thread == thread);
        let mut iteration = iteration.take_while(|event| {
            event.site != standing.site || matches!(event.action, Action::Unlock(_))
        });
        let pause = iteration.find(|event| matches!(event.action, Action::Sleep | Action::Yield));
        let site = pause.and_then(|event| event.site).or(standing.site)?;
        let message = format!("{} polls when it should sleep", subject(standing.call));
        Some(
            Cause::new(
                Rule::BusyWait,
                site,
                message,
                "comes round here again and again",
            )
            .within(standing.call.filter(|_| pause.is_none())),
        )
    }
}
