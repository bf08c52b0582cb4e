//! `busy-wait`: a loop that does nothing but look, and never sleeps until it is told.

use super::condvars::Condvars;
use super::{Case, Fault};
use crate::flow::{Access, Act, AtomicOp, Change, Effect, Ending, Entry, Path, Pause, Test};
use scoring::{Kind, Rule};
use std::collections::HashSet;
use std::ops::Range;

pub fn faults(case: &Case, condvars: &Condvars) -> Vec<Fault> {
    let mut faults = Vec::new();
    if matches!(case.kind, Some(Kind::Spinlock | Kind::Lock)) {
        return faults;
    }
    for (entry, _) in case.judged.iter().filter(|(entry, _)| entry.is_exhausted) {
        let mut judged = HashSet::new();
        for spin in entry
            .paths
            .iter()
            .filter_map(|path| Spin::at_end_of(path, condvars))
        {
            if judged.insert(spin.head().site()) && !has_a_way_out(entry, spin.head(), condvars) {
                faults.extend(spin.fault(case, entry));
            }
        }
    }
    faults
}

/// Two turns of a loop that look at the same things, change nothing, and lead to a third.
struct Spin<'a> {
    path: &'a Path,
    first: Range<usize>,
    second: Range<usize>,
}

impl<'a> Spin<'a> {
    fn at_end_of(path: &'a Path, condvars: &Condvars) -> Option<Self> {
        let (end, last) = path.all().next_back()?;
        if path.ending != Ending::GoesOn || !matches!(last.act, Act::Turn(2)) {
            return None;
        }
        let turn = |number| {
            path.all().rfind(|(_, event)| {
                matches!(event.act, Act::Turn(n) if n == number) && event.is_same_site(last)
            })
        };
        let (start, middle) = (turn(0)?.0, turn(1)?.0);
        let spin = Spin {
            path,
            first: start..middle,
            second: middle..end,
        };
        let looks = |turn: &Range<usize>| {
            Vec::from_iter(
                path.within(turn.clone())
                    .filter_map(|(_, event)| event.accessed()),
            )
        };
        let is_tested = |read: usize| {
            path.choices(start..end)
                .any(|(_, test)| path.depends_on(&test.term, read))
        };
        let is_spin = (start..end).all(|index| is_idle(path, index, condvars))
            && !looks(&spin.first).is_empty()
            && looks(&spin.first) == looks(&spin.second)
            && path
                .within(spin.first.clone())
                .all(|(index, event)| event.accessed().is_none() || is_tested(index))
            && path
                .choices(start..end)
                .all(|(_, test)| !spin.is_progress(test));
        is_spin.then_some(spin)
    }

    fn head(&self) -> &'a Effect {
        &self.path.events[self.first.start]
    }

    /// A search compares shared data with a count of its own, and an optimistic update compares
    /// it with what it read a moment ago.
    fn is_progress(&self, test: &Test) -> bool {
        let path = self.path;
        let looks: Vec<_> = path
            .sources(&test.term)
            .filter(|&source| source > self.first.start)
            .collect();
        let is_search = !looks.is_empty()
            && test
                .term
                .is_counted_after(path.first_number + self.first.start);
        let repeats = |(position, &look): (usize, &usize)| {
            looks[..position].iter().any(|&earlier| {
                let (earlier, look) = (&path.events[earlier], &path.events[look]);
                earlier.accessed() == look.accessed()
                    && (earlier.held != look.held || look.atomic().is_some())
            })
        };
        is_search || looks.iter().enumerate().any(repeats)
    }

    fn find(&self, wanted: impl Fn(&Act) -> bool) -> Option<&'a Effect> {
        self.path
            .within(self.first.clone())
            .map(|(_, event)| event)
            .find(|event| wanted(&event.act))
    }

    fn fault(&self, case: &Case, entry: &Entry) -> Option<Fault> {
        let sleep = self.find(|act| matches!(act, Act::Pause(Pause::Sleep)));
        let pause = sleep.or(self.find(|act| matches!(act, Act::Pause(_))));
        let busy = |event: &Effect, message: &str, label| {
            Fault::of(Rule::BusyWait, event, message, label).and(
                self.head().at,
                "this loop goes round until another thread acts",
            )
        };
        const POLLS: &str = "this loop polls for a change instead of sleeping until it is told";
        if let Some(timed) = self.find(|act| matches!(act, Act::Wait { .. })) {
            let message =
                "nothing notifies this condition variable, so the loop polls on its timeout";
            return Some(busy(timed, message, "only ever ends by timing out"));
        }
        let guarded = self.find(|act| matches!(act, Act::Read(place) | Act::Write(place, _) if place.access == Access::Guarded));
        let look = match (guarded, self.find(|act| matches!(act, Act::Lock { .. }))) {
            (Some(_), Some(lock)) => lock,
            (Some(read), None) => match sleep {
                Some(sleep) => {
                    let message = "this thread sleeps while it holds the lock that the change it waits for needs";
                    let fault = Fault::of(
                        Rule::WaitHoldingLock,
                        sleep,
                        message,
                        "`sleep` does not unlock",
                    );
                    return Some(fault.and(
                        self.path.events[*read.held.last()?].at,
                        "locked here, and still held",
                    ));
                }
                None => pause?,
            },
            (None, _) => self
                .find(|act| matches!(act, Act::Atomic(_)))
                .filter(|_| polls_a_flag(case, entry, sleep.is_some()))?,
        };
        Some(match pause {
            Some(pause) => busy(pause, POLLS, "the thread wakes again with nothing to do"),
            None => busy(look, POLLS, "done over and over"),
        })
    }
}

/// Whether a spin on an atomic is surely not part of a spinlock.
fn polls_a_flag(case: &Case, entry: &Entry, sleeps: bool) -> bool {
    let is_passive = entry
        .events()
        .all(|(.., event)| !(event.sleeps() || event.writes() && event.atomic().is_some()));
    is_passive && (sleeps || case.kind == Some(Kind::Monitor))
}

fn is_idle(path: &Path, index: usize, condvars: &Condvars) -> bool {
    match &path.events[index].act {
        Act::Lock { .. } | Act::Unlock | Act::Read(_) | Act::Expose(_) | Act::Fence(_) => true,
        Act::Test(_) | Act::Pause(_) | Act::Turn(_) | Act::Leave => true,
        Act::Atomic(atomic) => atomic.op == AtomicOp::Load,
        // It found nothing to take.
        Act::Write(_, Change::Pop) => path.choices(path.after(index)).any(|(_, test)| {
            let asks_for_some = test
                .term
                .as_equality()
                .is_some_and(|(_, name)| name.is_named("Some"));
            path.depends_on(&test.term, index) && asks_for_some && !test.outcome
        }),
        Act::Wait {
            condvar,
            is_timed: true,
            ..
        } => condvars.is_never_notified(condvar),
        _ => false,
    }
}

/// Whether the loop can block, give up by itself, or do something that cannot be followed.
fn has_a_way_out(entry: &Entry, head: &Effect, condvars: &Condvars) -> bool {
    let starts = entry
        .events()
        .filter(|(.., event)| matches!(event.act, Act::Turn(0)) && event.is_same_site(head));
    starts.into_iter().any(|(path, start, _)| {
        let mut later = path.within(path.after(start));
        let left =
            later.find(|(_, event)| matches!(event.act, Act::Leave) && event.is_same_site(head));
        let inside = start..left.map_or(path.events.len(), |(index, _)| index);
        let is_idle = |index| is_idle(path, index, condvars);
        let blocks = path
            .within(inside.clone())
            .any(|(index, event)| event.sleeps() && !is_idle(index));
        let has_looked = path
            .within(inside.clone())
            .any(|(_, event)| event.accessed().is_some());
        let by_itself = path
            .choices(inside.clone())
            .next_back()
            .is_some_and(|(_, test)| {
                path.sources(&test.term)
                    .all(|source| source < start || path.events[source].accessed().is_none())
            });
        let gives_up = left.is_some() && has_looked && by_itself && inside.into_iter().all(is_idle);
        blocks || gives_up || left.is_none() && !path.ending.is_known()
    })
}
