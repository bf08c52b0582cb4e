//! `wait-not-in-loop`: a thread relies on a wakeup, or sleeps without having looked.

use super::{Case, Fault, Role};
use crate::flow::{Act, Change, Effect, Ending, Entry, Path, Place, Term, Test};
use crate::program::At;
use scoring::Rule;
use std::collections::HashSet;

/// One `wait` or `park` on one path.
pub struct Sleep<'a> {
    pub path: &'a Path,
    pub index: usize,
    pub event: &'a Effect,
    /// The index of the `Lock` whose guard it is given; `None` for `park`.
    pub hold: Option<usize>,
    pub is_timed: bool,
}

pub fn sleeps(entry: &Entry) -> impl Iterator<Item = Sleep<'_>> {
    entry.events().filter_map(|(path, index, event)| {
        let (hold, is_timed) = match event.act {
            Act::Wait { hold, is_timed, .. } => (Some(hold), is_timed),
            Act::Park { is_timed } => (None, is_timed),
            _ => return None,
        };
        Some(Sleep {
            path,
            index,
            event,
            hold,
            is_timed,
        })
    })
}

pub fn faults(case: &Case) -> Vec<Fault> {
    let mut faults = Vec::new();
    let mut retested = None;
    for &(entry, role) in &case.judged {
        let repeatable = repeatable_sites(entry);
        for sleep in sleeps(entry) {
            let happens_once = repeatable
                .as_ref()
                .is_some_and(|sites| !sites.contains(&sleep.event.site()));
            let mut is_left_to_callers = || {
                let retested = retested.get_or_insert_with(|| retested_by_callers(case));
                role == Role::Helper && retested.contains(&sleep.event.at)
            };
            let fault = (sleep.acts_at_once())
                .or_else(|| sleep.never_looked())
                .or_else(|| sleep.never_looks_again())
                .or_else(|| {
                    sleep
                        .goes_on(role, happens_once)
                        .filter(|_| !is_left_to_callers())
                });
            faults.extend(fault);
        }
    }
    faults
}

/// The sleeps after which some path may sleep again for the same thing; `None` if that is not known.
fn repeatable_sites(entry: &Entry) -> Option<HashSet<Vec<At>>> {
    let may_repeat = |sleep: &Sleep| {
        let mut later = sleep.path.within(sleep.path.after(sleep.index));
        sleep.path.ending == Ending::GoesOn || later.any(|(_, event)| event.sleeps())
    };
    (entry.is_complete()).then(|| {
        sleeps(entry)
            .filter(may_repeat)
            .map(|sleep| sleep.event.site())
            .collect()
    })
}

/// The sleeps whose outcome is tested by some function that calls the one that holds them.
fn retested_by_callers(case: &Case) -> HashSet<At> {
    let is_retested = |sleep: &Sleep| {
        let (path, depth) = (sleep.path, sleep.event.calls.len());
        let is_in_caller = |(index, _): (usize, &Test)| path.events[index].calls.len() < depth;
        let is_own_test = |test: &Test| {
            sleep
                .own_tests()
                .any(|(index, own)| own.site == test.site && !is_in_caller((index, own)))
        };
        match sleep.retest() {
            Some((_, test)) => !is_own_test(test),
            None => {
                !path.ending.is_known()
                    || path
                        .returned
                        .as_ref()
                        .is_some_and(|term| sleep.is_fresh(term))
            }
        }
    };
    let inlined = case
        .all
        .iter()
        .flat_map(sleeps)
        .filter(|sleep| !sleep.event.calls.is_empty());
    inlined
        .filter(is_retested)
        .map(|sleep| sleep.event.at)
        .collect()
}

impl<'a> Sleep<'a> {
    fn call(&self) -> &'static str {
        if self.hold.is_some() { "wait" } else { "park" }
    }

    /// The tests that led to this sleep.
    pub fn own_tests(&self) -> impl DoubleEndedIterator<Item = (usize, &'a Test)> + use<'a> {
        self.path.choices(self.hold.unwrap_or(0)..self.index)
    }

    /// The shared places that those tests read.
    pub fn tested(&self) -> Vec<&'a Place> {
        let path = self.path;
        self.own_tests()
            .flat_map(|(_, test)| path.places_in(&test.term))
            .collect()
    }

    fn is_fresh(&self, term: &Term) -> bool {
        self.path.sources(term).any(|source| source >= self.index)
    }

    /// The first branch after waking that may depend on what is true by then.
    fn retest(&self) -> Option<(usize, &'a Test)> {
        let after = self.path.after(self.index);
        let first_look = self
            .path
            .within(after.clone())
            .find(|(_, event)| event.observes());
        (self.path.choices(after)).find(|(index, test)| {
            self.is_fresh(&test.term) || first_look.is_some_and(|(look, _)| look < *index)
        })
    }

    fn fault(&self, message: String, label: &str) -> Fault {
        Fault::of(Rule::WaitNotInLoop, self.event, message, label)
    }

    fn not_tested_again(&self) -> Fault {
        let message = format!(
            "the condition is not tested again after `{}` returns",
            self.call()
        );
        let label = match self.is_timed {
            true => "may time out while the condition is still false",
            false => "may return while the condition is still false",
        };
        let fault = self.fault(message, label);
        match self.own_tests().next_back() {
            Some((_, test)) => fault.and(test.site.0, "tested only before"),
            None => fault,
        }
    }

    /// After waking, it takes or adds an item that only the condition would entitle it to.
    fn acts_at_once(&self) -> Option<Fault> {
        let (path, tested) = (self.path, self.tested());
        self.hold?;
        let retest = self.retest();
        let end = retest.map_or(path.events.len(), |(index, _)| index);
        // What it changed before sleeping, such as a count of sleepers, it may put back.
        let is_own = |place: &Place| {
            path.within(0..self.index).any(|(_, event)| {
                event.writes()
                    && event
                        .accessed()
                        .is_some_and(|written| written.overlaps(place))
            })
        };
        let (_, act) = path.within(self.index + 1..end).find(|&(index, event)| {
            let is_read = matches!(&event.act, Act::Read(place) if place.is_indexed() && !tested.contains(&place));
            let relies = relies_on_test(path, index) || is_read && retest.is_none() && path.ending == Ending::Returned;
            relies
                && !retest.is_some_and(|(_, test)| path.depends_on(&test.term, index))
                && event.accessed().is_some_and(|place| tested.iter().any(|tested| tested.overlaps(place)) && !is_own(place))
        })?;
        Some(self.not_tested_again().and(act.at, "this relies on it"))
    }

    /// It takes the lock and goes straight to sleep.
    fn never_looked(&self) -> Option<Fault> {
        let hold = self.hold.filter(|_| self.sleeps_blindly())?;
        let looked_earlier = self
            .path
            .choices(0..hold)
            .any(|(_, test)| self.path.places_in(&test.term).next().is_some());
        let message = "`wait` is called without first testing the condition".to_owned();
        (!looked_earlier).then(|| self.fault(message, "a notify that came earlier is lost"))
    }

    /// Nothing at all happens between taking the one lock and waiting.
    pub fn sleeps_blindly(&self) -> bool {
        self.hold.is_some_and(|hold| {
            let lock = &self.path.events[hold];
            let mut between = self.path.within(hold + 1..self.index);
            !self.is_timed
                && matches!(lock.act, Act::Lock { blocks: true, .. })
                && lock.held.is_empty()
                && between.all(|(_, event)| matches!(event.act, Act::Turn(0) | Act::Test(_)))
        })
    }

    /// It sleeps again without having read anything, so nothing can ever end the loop.
    fn never_looks_again(&self) -> Option<Fault> {
        let mut later = self.path.within(self.path.after(self.index));
        let (_, next) =
            later.find(|(_, event)| !matches!(event.act, Act::Turn(_) | Act::Test(_)))?;
        let (_, stale) = self.own_tests().next_back()?;
        let is_copy = self.path.places_in(&stale.term).next().is_some();
        let message = format!(
            "after `{}` returns, only an old copy of the condition is tested",
            self.call()
        );
        (next.is_same_site(self.event) && !self.is_timed && is_copy).then(|| {
            self.fault(message, "the shared state is not read again")
                .and(stale.site.0, "never refreshed")
        })
    }

    /// The entry returns, though the wakeup may have been for nothing.
    fn goes_on(&self, role: Role, happens_once: bool) -> Option<Fault> {
        let path = self.path;
        if path.ending != Ending::Returned || self.is_timed {
            return None;
        }
        let is_sure = match role {
            Role::Promised => self.retest().is_none() || happens_once,
            _ => {
                !self.tells_caller()
                    && (self.retest().is_none() || happens_once && !self.may_retest())
            }
        };
        is_sure.then(|| self.not_tested_again())
    }

    /// Whether a later test is about what the sleep was for, or about something out of sight.
    fn may_retest(&self) -> bool {
        let (path, tested) = (self.path, self.tested());
        tested.is_empty()
            || path.choices(path.after(self.index)).any(|(_, test)| {
                path.sources(&test.term)
                    .filter(|&source| source > self.index)
                    .any(|source| match path.events[source].accessed() {
                        Some(place) => tested.iter().any(|tested| tested.overlaps(place)),
                        None => true,
                    })
            })
    }

    /// Whether the entry may be a building block, whose callers test again.
    fn tells_caller(&self) -> bool {
        let (path, tested) = (self.path, self.tested());
        let later = path.after(self.index);
        let reports = path.returned.as_ref().is_some_and(|term| {
            let is_condition = |place: &Place| {
                tested.is_empty() || tested.iter().any(|tested| tested.overlaps(place))
            };
            let gives_up = (term.is_named("None") || term.as_number() == Some(0))
                && path.choices(later.clone()).next().is_some();
            gives_up || self.is_fresh(term) && path.places_in(term).any(is_condition)
        });
        reports
            || match self.hold {
                Some(hold) => {
                    path.guard_returned_at.is_some()
                        && !path.within(later).any(|(_, event)| event.writes())
                        || matches!(path.events[hold].act, Act::Lock { blocks: false, .. })
                }
                None => tested.is_empty() || path.within(later).any(|(_, event)| event.observes()),
            }
    }
}

/// Whether the event is an update that is wrong, or panics, unless a test has made room for it.
pub fn relies_on_test(path: &Path, index: usize) -> bool {
    match path.events[index].act {
        Act::Write(_, Change::Remove | Change::Decrease | Change::Push) => true,
        Act::Write(_, Change::Pop) => (path.tests(path.after(index)))
            .find(|(_, test)| path.depends_on(&test.term, index))
            .is_some_and(|(_, test)| test.is_assertion),
        _ => false,
    }
}
