//! Who holds the lock that a blocked thread wants. The lock may be one that the student has built.

use super::events::{Section, call_around, changed_word, mutexes_held, sections};
use super::experiments::Diagnosis;
use crate::place;
use model::record::{Activity, Event, Site, ThreadIndex};
use scoring::{Kind, Location};
use std::collections::BTreeMap;

/// A held lock that another thread, or its own holder, cannot get.
pub struct Hold {
    pub holder: ThreadIndex,
    pub kind: LockKind,
    /// The operation by which the holder took it.
    pub taken: Option<Event>,
    /// The operation by which the blocked thread tries to.
    pub wanted: Event,
}

#[derive(Clone, Copy, PartialEq)]
pub enum LockKind {
    Mutex,
    Spinlock,
    /// A monitor that is used as a lock, such as a semaphore with one permit.
    Monitor,
}

impl Hold {
    /// The line at which the blocked thread asks for the lock, in the function that led to `other` too.
    pub fn wanted_at(&self, other: Option<&Event>) -> Option<Location> {
        let lines = place::callers(&self.wanted);
        match other {
            // A loop takes several locks of the student's own. The mistake is not inside the lock.
            Some(other)
                if self.kind != LockKind::Mutex
                    && lines.len() > 1
                    && lines == place::callers(other) =>
            {
                lines.into_iter().nth_back(1)
            }
            Some(other) => place::apart_from(&self.wanted, other),
            None => place::of_event(&self.wanted),
        }
    }
}

impl Diagnosis<'_> {
    /// What blocks each thread, if that is a lock.
    pub(super) fn holds(&mut self) -> Vec<Option<Hold>> {
        (0..self.run.thread_states.len())
            .map(|thread| self.hold_against(thread))
            .collect()
    }

    fn hold_against(&mut self, thread: ThreadIndex) -> Option<Hold> {
        let (events, state) = (&self.run.events, &self.run.thread_states[thread]);
        let (holder, kind, taken) = match state.activity {
            Activity::Locking { owner } => {
                let first = mutexes_held(events, owner).first().map(|it| &events[it.1]);
                (owner, LockKind::Mutex, first)
            }
            // Where a spinlock is the exercise, a waiter's own attempt may be the last change.
            Activity::Spinning {
                taken_by: Some((holder, site)),
            } if self.kind != Kind::Spinlock => {
                let takes = |it: &&Event| {
                    (it.thread, it.site) == (holder, Some(site)) && changed_word(it).is_some()
                };
                (holder, LockKind::Spinlock, events.iter().rfind(takes))
            }
            Activity::Waiting { timed: false, .. } if self.failed_when_quiescent() => {
                return self.monitor_hold_against(thread, state.site?);
            }
            _ => return None,
        };
        let wanted = place::last_operation(&self.run, thread)?;
        Some(Hold {
            holder,
            kind,
            taken: taken.cloned(),
            wanted,
        })
    }

    /// A monitor is used as a lock if each call changes it in pairs: once to take it, and once to
    /// give it back. A call that has made only the first change holds it.
    fn monitor_hold_against(&mut self, sleeper: ThreadIndex, sleeps_at: Site) -> Option<Hold> {
        let (events, states) = (&self.run.events, &self.run.thread_states);
        let (mutex, wanted) = mutexes_held(events, sleeper).pop()?;
        // The events without call stacks belong to a schedule that is too long to follow.
        let wanted = Some(&events[wanted]).filter(|it| it.stack.is_some())?;
        let mut by_call: BTreeMap<_, Vec<Section>> = BTreeMap::new();
        for section in sections(events, mutex)
            .into_iter()
            .filter(|it| it.changes_state)
        {
            let (thread, call) = (
                events[section.lock].thread,
                call_around(events, section.lock),
            );
            let is_over = call.has_returned || states[thread].activity == Activity::Finished;
            by_call
                .entry((thread, call.start, is_over))
                .or_default()
                .push(section);
        }
        let mut holders = Vec::new();
        for (&(thread, _, is_over), changes) in &by_call {
            let (pairs, rest) = changes.as_chunks::<2>();
            let line = |section: &Section| place::of_event(&events[section.lock]);
            if is_over && !rest.is_empty()
                || pairs.iter().any(|[take, give]| line(take) == line(give))
            {
                return None;
            }
            holders.extend(rest.first().map(|it| (thread, &events[it.lock])));
        }
        // Threads that have all made the first change are meeting, as at a barrier, and hold no lock.
        if holders.len() > 1 && holders.iter().any(|it| it.0 == sleeper) {
            return None;
        }
        let &(holder, taken) = holders.first()?;
        if !are_ways_to_lock(taken, wanted) {
            return None;
        }
        let hold = Hold {
            holder,
            kind: LockKind::Monitor,
            taken: Some(taken.clone()),
            wanted: wanted.clone(),
        };
        (!self.would_go_on(sleeper, sleeps_at)).then_some(hold)
    }
}

/// Whether both operations start a helper that can block: the same one, or two of a separate type.
fn are_ways_to_lock(taken: &Event, wanted: &Event) -> bool {
    let caller_and_helper = |event: &Event| {
        let (lines, helper) = (place::callers(event), place::of_event(event)?);
        let depth = lines.iter().position(|it| *it == helper)?;
        Some((lines.get(depth.checked_sub(1)?)?.clone(), helper))
    };
    let Some(((caller, helper), (other_caller, other))) =
        caller_and_helper(taken).zip(caller_and_helper(wanted))
    else {
        return false;
    };
    let owner = |at| place::function_at(at).map(|it| &it.owner);
    helper == other
        || caller != other_caller
            && place::function_at(&helper).is_some_and(|it| it.waits)
            && owner(&helper) != owner(&caller)
}
