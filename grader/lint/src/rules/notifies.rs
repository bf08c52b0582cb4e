//! `missing-notify` and `signal-not-broadcast`, in the few shapes that need no schedule.

use super::condvars::{Condvars, Notify};
use super::waits::{Sleep, sleeps};
use super::{Case, Fault, threads};
use crate::flow::{Access, Act, Change, Ending, Entry, Key, Path, Place, Root, Shape};
use crate::program::{Operator, Ty};
use scoring::Rule;
use std::collections::BTreeMap;

/// One `wait` of one entry, over all the paths that get there.
struct Waiter<'a> {
    entry: &'a Entry,
    sleep: Sleep<'a>,
    condvar: &'a Place,
    tested: Vec<&'a Place>,
    /// Flags that are enough to end the wait, each with the value that does.
    releases: Vec<(&'a Place, bool)>,
}

pub fn faults(case: &Case, condvars: &Condvars) -> Vec<Fault> {
    let mut faults = Vec::new();
    for entry in case
        .judged
        .iter()
        .map(|(entry, _)| *entry)
        .filter(|entry| entry.is_exhausted)
    {
        let waiters = waiters(entry);
        for waiter in waiters
            .iter()
            .filter(|waiter| condvars.knows_notifiers(waiter.condvar))
        {
            // Of several waits in one operation, some may be there only for safety.
            let is_needed = case.kind.is_none() || waiters.len() == 1;
            let unheard = (is_needed && condvars.is_never_notified(waiter.condvar))
                .then(|| waiter.never_notified(case));
            faults.extend(
                unheard
                    .flatten()
                    .or_else(|| waiter.left_behind(case, condvars)),
            );
        }
    }
    faults
}

fn waiters(entry: &Entry) -> Vec<Waiter<'_>> {
    let mut waiters: BTreeMap<_, Waiter> = BTreeMap::new();
    for sleep in sleeps(entry).filter(|sleep| !sleep.is_timed) {
        let (path, Act::Wait { condvar, .. }) = (sleep.path, &sleep.event.act) else {
            continue;
        };
        let flags = sleep
            .own_tests()
            .filter(|(_, test)| matches!(test.term.shape(), Shape::Opaque(_)));
        let releases: Vec<_> = flags
            .filter_map(|(_, test)| Some((path.places_in(&test.term).next()?, !test.outcome)))
            .collect();
        let tested = sleep.tested();
        let first = || Waiter {
            entry,
            condvar,
            tested,
            releases: releases.clone(),
            sleep: Sleep { ..sleep },
        };
        let waiter = waiters.entry(sleep.event.site()).or_insert_with(first);
        waiter.releases.retain(|flag| releases.contains(flag));
    }
    waiters.into_values().collect()
}

impl Waiter<'_> {
    fn waits_too(&self, entry: &Entry) -> bool {
        entry.events().any(|(.., event)| matches!(&event.act, Act::Wait { condvar, .. } if condvar.may_be(self.condvar)))
    }

    /// The fault lies at a notify that goes elsewhere, or else at the critical section's start.
    fn missing(&self, case: &Case, path: &Path, write: usize) -> Fault {
        let event = &path.events[write];
        let function = case.function_name(event.function);
        let condvar = case.name(self.condvar, "their condition variable");
        let message =
            format!("`{function}` changes what threads wait for, but does not notify {condvar}");
        let hold = event.held.last().copied().unwrap_or(write);
        let astray = path
            .within(path.after(hold))
            .find(|(_, event)| matches!(event.act, Act::Notify { .. }));
        let fault = match astray {
            Some((_, notify)) => Fault::of(
                Rule::MissingNotify,
                notify,
                message,
                "goes to another condition variable",
            ),
            None if path.events[hold].calls == event.calls => Fault::of(
                Rule::MissingNotify,
                &path.events[hold],
                message,
                "nobody is told of what changes here",
            ),
            None => Fault::of(
                Rule::MissingNotify,
                event,
                message,
                "nobody is told of this change",
            ),
        };
        (fault.and(event.at, "this may let a waiter go on"))
            .and(self.sleep.event.at, "a thread here sleeps on")
    }

    /// Whether the change can only move the waiter further from going on.
    fn is_hindered_by(&self, change: &Change) -> bool {
        let Some((_, test)) = self.sleep.own_tests().next_back() else {
            return false;
        };
        let wants_more = match test.term.shape() {
            Shape::Apply(name, _) if &**name == "is_empty" => test.outcome,
            Shape::Binary(Operator::Equal, _, name) if name.is_named("Some") => !test.outcome,
            Shape::Binary(Operator::Equal, _, limit) if limit.as_number() == Some(0) => {
                test.outcome
            }
            Shape::Binary(Operator::Less, _, limit) if limit.sources().is_empty() => test.outcome,
            _ => return false,
        };
        match change {
            Change::Increase | Change::Push => !wants_more,
            Change::Decrease | Change::Pop | Change::Remove => wants_more,
            Change::Set(_) | Change::Other | Change::Lent | Change::Unknown => false,
        }
    }

    /// Somebody changes the condition, and nobody at all notifies.
    fn never_notified(&self, case: &Case) -> Option<Fault> {
        let others = case.all.iter().filter(|entry| !self.waits_too(entry));
        let (path, index, _) =
            others
                .flat_map(Entry::events)
                .find(|(.., event)| match &event.act {
                    Act::Write(place, change)
                        if place.access == Access::Guarded && !change.is_vague() =>
                    {
                        let blocks = |&(flag, release): &(&Place, bool)| {
                            flag.may_be(place) && sets(change, !release)
                        };
                        self.tested.iter().any(|tested| tested.may_be(place))
                            && !self.releases.iter().any(blocks)
                            && !self.is_hindered_by(change)
                    }
                    _ => false,
                })?;
        Some(self.missing(case, path, index))
    }

    /// A flag that frees every waiter for good is set, and at most one of them is told.
    fn left_behind(&self, case: &Case, condvars: &Condvars) -> Option<Fault> {
        let notifiers: Vec<_> = condvars.notifiers(self.condvar).collect();
        let writes = |entry: &Entry| entry.events().any(|(.., event)| event.writes());
        let mut notifying: Vec<_> = notifiers.iter().map(|notify| notify.entry).collect();
        notifying.dedup_by_key(|entry| std::ptr::from_ref(*entry));
        // An operation that only notifies may be the second half of the one that sets the flag.
        if !notifying.iter().all(|entry| writes(entry)) {
            return None;
        }
        let is_relayed = notifying.iter().any(|entry| self.waits_too(entry));
        let flags: Vec<_> = self
            .releases
            .iter()
            .filter(|(flag, release)| is_one_way(case, flag, *release))
            .collect();
        for entry in case
            .outermost()
            .filter(|entry| entry.is_complete() && !self.waits_too(entry))
        {
            let sent: Vec<_> = notifiers
                .iter()
                .filter(|notify| std::ptr::eq(notify.entry, entry))
                .collect();
            for (path, index, event) in entry
                .events()
                .filter(|(path, ..)| path.ending == Ending::Returned)
            {
                let (Act::Write(place, _), Some(&hold)) = (&event.act, event.held.last()) else {
                    continue;
                };
                let is_early = path
                    .within(path.after(index))
                    .any(|(_, event)| matches!(event.act, Act::Spawn));
                if is_early
                    || matches!(place.root, Root::Parameter(..))
                    || !flags.iter().any(|(flag, _)| flag.may_be(place))
                {
                    continue;
                }
                let is_in_time =
                    |notify: &&&&Notify| !std::ptr::eq(notify.path, path) || notify.index > hold;
                let sent: Vec<_> = sent.iter().filter(is_in_time).collect();
                let loops = sent
                    .iter()
                    .any(|notify| notify.path.is_in_a_loop(notify.index));
                match sent[..] {
                    [] => return Some(self.missing(case, path, index)),
                    [first, ..] if !loops && !is_relayed && self.has_company(case) => {
                        let signal = &first.path.events[first.index];
                        if sent.iter().all(|notify| {
                            !notify.all && notify.path.events[notify.index].at == signal.at
                        }) {
                            let message = "`notify_one` wakes one thread, but this change frees all that wait";
                            let fault = Fault::of(
                                Rule::SignalNotBroadcast,
                                signal,
                                message,
                                "the others sleep on",
                            );
                            return Some(
                                fault
                                    .and(event.at, "this ends the wait for good")
                                    .and(self.sleep.event.at, "any number may be waiting here"),
                            );
                        }
                    }
                    _ => {}
                }
            }
        }
        None
    }

    /// Whether several threads can be in this wait at once.
    fn has_company(&self, case: &Case) -> bool {
        // Where a type has several kinds of waiter, one kind may be a single thread, as a barber is.
        let owner = |entry: &Entry| case.program.functions[entry.function].owner;
        let mut kinds = (case.all.iter())
            .filter(|entry| owner(entry) == owner(self.entry) && sleeps(entry).next().is_some());
        let is_operation = case.kind.is_some()
            && matches!(self.condvar.root, Root::Receiver(_))
            && kinds.nth(1).is_none();
        self.condvar.is_common()
            && self.sleep.event.held.len() == 1
            && (is_operation
                || threads::has_twin(case, self.entry)
                    && !threads::is_made_in_a_loop(case, self.entry, self.condvar))
    }
}

fn sets(change: &Change, value: bool) -> bool {
    matches!(change, Change::Set(term) if term.as_number() == Some(value.into()))
}

/// Whether the flag is only ever given this one value.
fn is_one_way(case: &Case, flag: &Place, value: bool) -> bool {
    flag.is_common() && case.all.iter().flat_map(Entry::events).all(|(.., event)| match &event.act {
        Act::Write(place, change) if place.key == flag.key => sets(change, value),
        Act::Write(place, _) => !matches!((&place.ty, &flag.key), (Ty::Own(whole, _), Key::Field(holder, _)) if whole == holder),
        _ => true,
    })
}
