//! The rules, each read off the paths through the crate's entries.

mod acquires;
mod advice;
mod claims;
mod condvars;
mod holding;
mod lock_order;
mod monitor_state;
mod notifies;
mod orderings;
mod polling;
mod races;
mod split;
mod threads;
mod waits;

use crate::flow::{Act, Effect, Entry, Place};
use crate::program::{At, FunctionId, Program};
use scoring::{Analysis, Finding, Kind, Rule};
use std::collections::BTreeSet;

/// Some entries to be judged, among all that are known.
pub struct Case<'a> {
    pub program: &'a Program,
    /// What the code is meant to be built from, if it answers an assignment.
    pub kind: Option<Kind>,
    pub judged: Vec<(&'a Entry, Role)>,
    pub all: &'a [Entry],
    /// The functions that can run at all.
    pub live: &'a BTreeSet<FunctionId>,
}

/// How much is known of an entry's callers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// An assignment promises what it does, so it must do all of that itself.
    Promised,
    /// Nothing in sight calls it.
    Outermost,
    /// It has callers in sight, which may hold a lock or test again on its behalf.
    Helper,
    Thread,
}

impl<'a> Case<'a> {
    /// The judged entries that no caller can help.
    fn outermost(&self) -> impl Iterator<Item = &'a Entry> {
        let judged = self.judged.iter();
        judged
            .filter(|(_, role)| *role != Role::Helper)
            .map(|(entry, _)| *entry)
    }

    /// Those, and the helpers named as a lock's operations whose callers add no lock or fence.
    fn lock_operations(&self) -> Vec<&'a Entry> {
        let mut helped = BTreeSet::new();
        for path in self.all.iter().flat_map(|entry| &entry.paths) {
            let has_fence = path
                .all()
                .any(|(_, event)| matches!(event.act, Act::Fence(_)));
            let claims = claims::claims(path);
            for (index, event) in path.all().filter(|(_, event)| event.atomic().is_some()) {
                let is_guarded = claims
                    .iter()
                    .any(|claim| claim.covers(index) && Some(claim.word) != event.accessed());
                if !event.calls.is_empty() && (has_fence || is_guarded || !event.held.is_empty()) {
                    helped.insert(event.at);
                }
            }
        }
        let stands_alone = |entry: &Entry| {
            matches!(
                self.function_name(entry.function),
                "lock" | "try_lock" | "unlock" | "acquire" | "release"
            ) && entry
                .events()
                .all(|(.., event)| !helped.contains(&event.at))
        };
        let judged = self.judged.iter();
        judged
            .filter(|(entry, role)| *role != Role::Helper || stands_alone(entry))
            .map(|(entry, _)| *entry)
            .collect()
    }

    /// "`name`", or `otherwise` for a place that has no name.
    fn name(&self, place: &Place, otherwise: &str) -> String {
        let name = place.name(self.program);
        name.map_or_else(|| otherwise.to_owned(), |name| format!("`{name}`"))
    }

    fn function_name(&self, function: FunctionId) -> &'a str {
        &self.program.functions[function].name
    }
}

pub fn faults(case: &Case) -> Vec<Fault> {
    let condvars = condvars::Condvars::of(case);
    let words = claims::LockWords::of(case.all);
    let mut faults = split::faults(case);
    faults.extend(monitor_state::faults(case, &words));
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

/// A finding, before it is told which parts it concerns.
#[derive(Debug, Clone)]
pub struct Fault {
    pub rule: Rule,
    pub at: At,
    message: String,
    label: String,
    related: Vec<(At, String)>,
}

impl Fault {
    pub fn new(rule: Rule, at: At, message: impl Into<String>, label: &str) -> Fault {
        Fault {
            rule,
            at,
            message: message.into(),
            label: label.to_owned(),
            related: Vec::new(),
        }
    }

    /// A fault at an event. If that lies in a helper, the call that leads there is shown too.
    fn of(rule: Rule, event: &Effect, message: impl Into<String>, label: &str) -> Fault {
        let fault = Fault::new(rule, event.at, message, label);
        match event.calls.first() {
            Some(&call) if !call.is_on_line_of(event.at) => fault.and(call, "by way of this call"),
            _ => fault,
        }
    }

    fn and(mut self, at: At, label: &str) -> Fault {
        let is_new = |known: At| !known.is_on_line_of(at) || known.column != at.column;
        if is_new(self.at) && self.related.iter().all(|(known, _)| is_new(*known)) {
            self.related.push((at, label.to_owned()));
        }
        self
    }

    pub fn into_finding(self, program: &Program) -> Finding {
        Finding {
            rule: self.rule,
            witness: Analysis::Source,
            at: program.location(self.at),
            message: self.message,
            label: self.label,
            related: (self.related.into_iter())
                .map(|(at, label)| (program.location(at), label))
                .collect(),
            parts: Vec::new(),
            within: None,
        }
    }
}
