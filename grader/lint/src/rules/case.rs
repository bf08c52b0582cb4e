//! What the rules are asked about.

use super::claims;
use crate::flow::{Act, Entry, Place};
use crate::program::{FunctionId, Program};
use scoring::Kind;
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
    pub fn outermost(&self) -> impl Iterator<Item = &'a Entry> {
        let judged = self.judged.iter();
        judged
            .filter(|(_, role)| *role != Role::Helper)
            .map(|(entry, _)| *entry)
    }

    /// Those, and the helpers named as a lock's operations whose callers add no lock or fence.
    pub fn lock_operations(&self) -> Vec<&'a Entry> {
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
    pub fn name(&self, place: &Place, otherwise: &str) -> String {
        let name = place.name(self.program);
        name.map_or_else(|| otherwise.to_owned(), |name| format!("`{name}`"))
    }

    pub fn function_name(&self, function: FunctionId) -> &'a str {
        &self.program.functions[function].name
    }
}
