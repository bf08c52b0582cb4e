//! `weak-ordering`: the failure goes away once orderings are `SeqCst`.

use super::{Cause, Inquiry};
use crate::cells::{Cells, Race};
use model::engine::{End, Explorer, Run};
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
        let suspects = weak_operations(&self.run);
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

        blame(suspects, |sites| {
            self.with(
                |experiment| experiment.strengthen = sites,
                |this| !matches!(this.explorer.replay(&this.run.schedule).end, End::Failed(_)),
            )
        })
    }
}

/// The ordering to blame, if no race on a cell is left once all are `SeqCst`.
pub fn weak_ordering_behind(
    race: &Race,
    cells: &mut Cells,
    explorer: &mut Explorer,
) -> Option<Cause> {
    explorer.settings().experiment.strengthen_all = true;
    if cells.search(explorer).is_some() {
        return None;
    }
    explorer.settings().experiment.strengthen_all = false;
    blame(weak_operations(&race.run), |sites| {
        explorer.settings().experiment.strengthen = sites;
        cells
            .race_in(&explorer.replay(&race.run.schedule))
            .is_none()
    })
}

/// Clears each suspect without which the rest are enough, the likeliest last.
fn blame(
    mut suspects: Vec<(Site, AtomicAccess)>,
    mut is_cured_by: impl FnMut(Vec<Site>) -> bool,
) -> Option<Cause> {
    suspects.sort_by_key(|(_, access)| suspicion(access));
    for (innocent, _) in suspects.clone() {
        let mut others = suspects.clone();
        others.retain(|&(site, _)| site != innocent);
        if !others.is_empty() && is_cured_by(others.iter().map(|&(site, _)| site).collect()) {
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
        Cause::new(Rule::WeakOrdering, site, message, label).beside(other, "and neither does this"),
    )
}

/// Each site weaker than `SeqCst`, with its most telling access, in order.
fn weak_operations(run: &Run) -> Vec<(Site, AtomicAccess)> {
    let mut weak: Vec<(Site, AtomicAccess)> = Vec::new();
    for event in &run.events {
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
