//! `weak-ordering`: the failure goes away once orderings are `SeqCst`.

use super::{Cause, Inquiry};
use model::engine::End;
use model::record::{AccessKind, Action, AtomicAccess, Failure, Site};
use report::Rule;
use std::sync::atomic::Ordering;

impl Inquiry<'_> {
    pub(super) fn weak_ordering(&mut self) -> Option<Cause> {
        let stale = |action: &Action| matches!(action, Action::Atomic(access) if access.kind == AccessKind::StaleLoad);
        let racy = matches!(self.failure(), Some(Failure::Race { .. }));
        // Among other misbehaviours, a stale read may just have come along.
        let stale_alone =
            self.run.faults == 1 && self.run.events.iter().any(|event| stale(&event.action));
        let mut suspects = self.weak_operations();
        if suspects.is_empty() || !racy && !stale_alone {
            return None;
        }
        self.explorer.settings().experiment.strengthen_all = true;
        if let Some(failure) = self.search_again() {
            // Something else is wrong too, and comes first. The inquiry goes on with that.
            self.run = failure;
            return None;
        }
        self.explorer.settings().experiment.strengthen_all = false;

        // Clear each suspect without which the rest are enough, the likeliest last.
        suspects.sort_by_key(|(_, access)| suspicion(access));
        for innocent in suspects.clone() {
            let others: Vec<_> = suspects
                .iter()
                .copied()
                .filter(|other| other.0 != innocent.0)
                .collect();
            if !others.is_empty() && self.is_cured_by(&others) {
                suspects = others;
            }
        }
        let (site, access) = suspects.pop()?;
        let message = "one thread's writes need not be visible to the next";
        let label = format!(
            "`{:?}` does not order the writes around this `{}`",
            access.ordering, access.method
        );
        let other = suspects.pop().map(|(site, _)| site);
        Some(
            Cause::new(Rule::WeakOrdering, site, message, label)
                .beside(other, "and neither does this"),
        )
    }

    /// Each site weaker than `SeqCst`, with its most telling access, in order.
    fn weak_operations(&self) -> Vec<(Site, AtomicAccess)> {
        let mut weak: Vec<(Site, AtomicAccess)> = Vec::new();
        for event in &self.run.events {
            if let (Some(site), Action::Atomic(access)) = (event.site, &event.action)
                && access.ordering != Ordering::SeqCst
            {
                match weak.iter_mut().find(|known| known.0 == site) {
                    Some(known) if access.kind != AccessKind::ExchangeFailed => known.1 = *access,
                    Some(_) => {}
                    None => weak.push((site, *access)),
                }
            }
        }
        weak
    }

    fn is_cured_by(&mut self, suspects: &[(Site, AtomicAccess)]) -> bool {
        let sites = suspects.iter().map(|&(site, _)| site).collect();
        self.with(
            |experiment| experiment.strengthen = sites,
            |this| !matches!(this.explorer.replay(&this.run.schedule).end, End::Failed(_)),
        )
    }
}

/// A relaxed load is often a harmless peek, and what already acquires and releases is seldom at fault.
fn suspicion(access: &AtomicAccess) -> u8 {
    match (access.ordering, access.kind) {
        (Ordering::AcqRel, _)
        | (Ordering::Acquire, AccessKind::Load)
        | (Ordering::Release, AccessKind::Store) => 0,
        (_, AccessKind::Load | AccessKind::ExchangeFailed) => 1,
        _ => 2,
    }
}
