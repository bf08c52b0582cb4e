//! `weak-ordering`: the failure goes away once orderings are `SeqCst`.
//!
//! The lines that are named are enough: with those alone made stronger, the search passes.

use super::cause::Cause;
use super::events::word_of;
use super::experiments::Diagnosis;
use crate::place;
use crate::suite::SEARCH_WORK;
use model::record::{AccessKind, Action, Failure, Site};
use model::search::{End, Experiment, Plan, Run};
use scoring::{Location, Rule};
use std::sync::atomic::Ordering::{self, AcqRel, Acquire, Release, SeqCst};

/// An operation whose ordering is weaker than `SeqCst`.
#[derive(Clone, Copy)]
struct Weak {
    site: Site,
    method: &'static str,
    ordering: Ordering,
    /// `None` for a fence.
    kind: Option<AccessKind>,
}

impl Diagnosis<'_> {
    pub(super) fn weak_ordering(&mut self) -> Option<Cause> {
        let is_out_of_order =
            |action: &Action| matches!(action, Action::Atomic(access) if access.is_out_of_order);
        let is_race = matches!(
            self.failure(),
            Some(Failure::Race { .. } | Failure::Dangling { .. })
        );
        // If there are other faults too, the stale read may not be what matters.
        let is_stale =
            self.run.faults == 1 && self.run.events.iter().any(|it| is_out_of_order(&it.action));
        let mut weak = Vec::new();
        add_weak_operations(&self.run, &mut weak);
        if weak.is_empty() || !is_race && !is_stale {
            return None;
        }
        self.explorer.settings().experiment.strengthen_all = true;
        // A short search, or a few samples, may miss a rarer failure that needs no weak ordering.
        let thorough = Plan::Search { work: SEARCH_WORK };
        if let Some(failure) = self
            .search_again()
            .or_else(|| self.explorer.explore(thorough).failure)
        {
            // Something else is wrong too, and comes first. The diagnosis goes on with that.
            self.run = self.explorer.pinpoint(&failure);
            return None;
        }
        self.explorer.settings().experiment.strengthen_all = false;

        // Another schedule may take a path that this one does not.
        while let Some(failure) = self.with(|it| strengthen(it, &weak, &[]), Self::search_again)
            && add_weak_operations(&failure, &mut weak)
        {}
        weak.sort_by_key(Weak::likelihood);
        let needed = self.fewest(weak, |rest| (rest, Vec::new()));
        let strongest = match self.is_cured_by(&[], &needed) {
            true => Vec::new(),
            false => self.fewest(needed.clone(), |rest| (rest, needed.clone())),
        };
        let sites = Vec::from_iter(needed.iter().map(|it| it.site));
        let mut cause = cause(needed, &strongest)?;
        cause.remarks.extend(
            sites
                .iter()
                .find_map(|site| other_half(&self.run, site, &sites)),
        );
        if !strongest.is_empty() {
            cause.hint = Some(
                "Each thread stores to one atomic, and then loads the other. What puts all four operations in one order?",
            );
        }
        Some(cause)
    }

    /// Leaves out each operation without which the rest are enough, the likeliest last.
    fn fewest(
        &mut self,
        mut kept: Vec<Weak>,
        change: impl Fn(Vec<Weak>) -> (Vec<Weak>, Vec<Weak>),
    ) -> Vec<Weak> {
        for candidate in kept.clone() {
            let mut rest = kept.clone();
            rest.retain(|it| it.site != candidate.site);
            let (seq_cst, paired) = change(rest.clone());
            if !rest.is_empty() && self.is_cured_by(&seq_cst, &paired) {
                kept = rest;
            }
        }
        kept
    }

    fn is_cured_by(&mut self, seq_cst: &[Weak], paired: &[Weak]) -> bool {
        self.with(
            |experiment| strengthen(experiment, seq_cst, paired),
            |this| {
                let again = this.explorer.replay(&this.run.schedule);
                !matches!(again.end, End::Failed(_)) && this.search_again().is_none()
            },
        )
    }
}

fn strengthen(experiment: &mut Experiment, seq_cst: &[Weak], paired: &[Weak]) {
    experiment
        .strengthen
        .extend(seq_cst.iter().map(|it| it.site));
    experiment.pair.extend(paired.iter().map(|it| it.site));
}

/// The operation of another thread that this one should synchronize with, if that is not `named` too.
fn other_half(run: &Run, site: Site, named: &[Site]) -> Option<(Location, String)> {
    let events = &run.events;
    let access = |index: usize| match events[index].action {
        Action::Atomic(access) => Some(access),
        _ => None,
    };
    let writes = |index| {
        access(index).is_some_and(|it| {
            matches!(
                it.kind,
                AccessKind::Store | AccessKind::Modify | AccessKind::Exchanged
            )
        })
    };
    // Each read, with the store of another thread that it reads from.
    let mut pairs = (0..events.len()).rev().filter_map(|read| {
        let word = access(read).filter(|it| it.kind != AccessKind::Store)?.word;
        let write = (0..read).rfind(|&it| word_of(&events[it]) == Some(word) && writes(it))?;
        (events[write].thread != events[read].thread).then_some([read, write])
    });
    let other = pairs.find_map(
        |[read, write]| match (events[read].site, events[write].site) {
            (Some(it), _) if it == site => Some(write),
            (_, Some(it)) if it == site => Some(read),
            _ => None,
        },
    )?;
    let (site, access) = (
        events[other].site.filter(|it| !named.contains(it))?,
        access(other)?,
    );
    let label = format!(
        "the other half of the pair, whose `{:?}` can stay",
        access.ordering
    );
    Some((place::of(site)?, label))
}

/// `strongest` are those for which acquire and release are not enough.
fn cause(mut needed: Vec<Weak>, strongest: &[Weak]) -> Option<Cause> {
    let label = |Weak {
                     site,
                     method,
                     ordering,
                     ..
                 }: Weak| match strongest.iter().any(|it| it.site == site) {
        true => format!(
            "`{ordering:?}` keeps this `{method}` out of the one order that all `SeqCst` operations share"
        ),
        false => format!("`{ordering:?}` does not order the writes around this `{method}`"),
    };
    let message = match strongest.is_empty() {
        true => "one thread's writes need not be visible to the next",
        false => {
            "two threads can each miss the other's store, and acquire and release do not prevent that"
        }
    };
    let first = needed.pop()?;
    let cause = Cause::new(Rule::WeakOrdering, first.site, message, label(first));
    Some(
        needed
            .into_iter()
            .fold(cause, |cause, it| cause.beside(Some(it.site), label(it))),
    )
}

/// Adds each site that is weaker than `SeqCst`, with its most telling access. Returns whether any is new.
fn add_weak_operations(run: &Run, weak: &mut Vec<Weak>) -> bool {
    let before = weak.len();
    for event in &run.events {
        let (method, ordering, kind) = match event.action {
            Action::Atomic(access) => (access.method, access.ordering, Some(access.kind)),
            Action::Fence(ordering) => ("fence", ordering, None),
            Action::CountRead(_) => ("strong_count", Ordering::Relaxed, Some(AccessKind::Load)),
            _ => continue,
        };
        let Some(site) = event.site.filter(|_| ordering != SeqCst) else {
            continue;
        };
        let this = Weak {
            site,
            method,
            ordering,
            kind,
        };
        match weak.iter_mut().find(|known| known.site == site) {
            Some(known) if kind != Some(AccessKind::ExchangeFailed) => *known = this,
            Some(_) => {}
            None => weak.push(this),
        }
    }
    weak.len() > before
}

impl Weak {
    /// A relaxed load is often harmless, and what already acquires and releases is seldom at fault.
    fn likelihood(&self) -> u8 {
        use AccessKind::{ExchangeFailed, Load, StaleLoad, Store};
        match (self.ordering, self.kind) {
            (AcqRel, _)
            | (_, None)
            | (Acquire, Some(Load | StaleLoad))
            | (Release, Some(Store)) => 0,
            (_, Some(Load | ExchangeFailed)) => 1,
            _ => 2,
        }
    }
}
