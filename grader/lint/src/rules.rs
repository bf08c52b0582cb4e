//! The rules, each read off the paths through the crate's entries.

mod acquires;
mod advice;
mod case;
mod claims;
mod conditions;
mod condvars;
mod fault;
mod holding;
mod lock_order;
mod notifies;
mod orderings;
mod polling;
mod races;
mod split;
mod threads;
mod waits;

pub use case::{Case, Role};
pub use fault::Fault;

use scoring::Rule;
use std::collections::BTreeSet;

pub fn faults(case: &Case) -> Vec<Fault> {
    let condvars = condvars::Condvars::of(case);
    let words = claims::LockWords::of(case.all);
    let mut faults = split::faults(case);
    if case.kind.is_none() {
        faults.extend(conditions::faults(case));
    }
    faults.extend(races::faults(case, &words));
    faults.extend(acquires::faults(case, &words));
    faults.extend(orderings::faults(case, &words));
    faults.extend(waits::faults(case));
    faults.extend(polling::faults(case, &condvars));
    faults.extend(holding::faults(case, &condvars, &words));
    faults.extend(lock_order::faults(case));
    faults.extend(notifies::faults(case, &condvars));
    faults.extend(advice::faults(case));
    let mut seen = BTreeSet::new();
    faults.retain(|fault| seen.insert((fault.at, fault.rule)));
    // A wait on an old answer has one cause, and so one name.
    let splits: BTreeSet<_> = (faults.iter())
        .filter(|fault| fault.rule == Rule::SplitCriticalSection)
        .map(|fault| fault.at)
        .collect();
    faults.retain(|fault| fault.rule != Rule::WaitNotInLoop || !splits.contains(&fault.at));
    faults
}
