//! `forbidden-api`: ready-made things that a part may not use, under any name.

use crate::flow::Entry;
use crate::program::{At, Mention, Name, Target, Ty};
use crate::reach::Reach;
use crate::rules::{Case, Fault};
use scoring::{Assignment, Facility, Part, Rule};
use std::collections::{BTreeMap, HashSet};

/// The first use of each forbidden thing that the part reaches.
pub fn faults(
    case: &Case,
    reach: &Reach,
    assignment: &Assignment,
    part: &Part,
) -> Vec<(Fault, Ban)> {
    let program = case.program;
    // Calls that the paths show to be on an atomic, whatever else has a method of that name.
    let on_atomics: HashSet<_> = (case.all.iter().flat_map(Entry::events))
        .filter_map(|(.., event)| event.atomic().map(|_| event.at))
        .collect();
    let mut first_uses: BTreeMap<String, (At, Ban)> = BTreeMap::new();
    for mention in &reach.mentions {
        let used = match mention {
            Mention::Path(Target::External(path), at) => {
                ban_of(path).map(|(name, ban)| (name, ban, *at))
            }
            Mention::Method {
                name,
                arguments,
                takes_ordering,
                at,
            } => {
                if !is_read_modify_write(name) {
                    continue;
                }
                let is_own = reach.functions.iter().any(|&id| {
                    let function = &program.functions[id];
                    function.name == *name
                        && function.receiver.is_some()
                        && function.parameters.len() == arguments + 1
                });
                // Slices have a `swap` too.
                let is_distinct = name.starts_with("fetch_") && *arguments >= 2;
                let is_atomic =
                    on_atomics.contains(at) || !is_own && (*takes_ordering || is_distinct);
                is_atomic.then(|| (name.to_string(), Ban::Of(Facility::ReadModifyWrite), *at))
            }
            Mention::Path(..) => None,
        };
        let Some((name, ban, at)) = used else {
            continue;
        };
        let is_forbidden = match ban {
            Ban::Always => true,
            Ban::Of(Facility::ParkTimeout) if assignment.forbids(part, Facility::Park) => true,
            Ban::Of(facility) => assignment.forbids(part, facility),
        };
        if is_forbidden {
            let first = first_uses.entry(name).or_insert((at, ban));
            first.0 = first.0.min(at);
        }
    }
    let fault = |(name, (at, ban)): (String, (At, Ban))| {
        let message = format!("`{name}` is forbidden here");
        (
            Fault::new(Rule::ForbiddenApi, at, message, ban.label()),
            ban,
        )
    };
    first_uses.into_iter().map(fault).collect()
}

#[derive(Clone, Copy)]
pub enum Ban {
    Of(Facility),
    /// The rest of `parking_lot` and `crossbeam`, which the model does not have.
    Always,
}

impl Ban {
    fn label(self) -> &'static str {
        match self {
            Ban::Of(Facility::Mutex | Facility::RwLock) => "a ready-made lock",
            Ban::Of(Facility::Condvar) => "a ready-made condition variable",
            Ban::Of(Facility::Barrier | Facility::Once) => "a ready-made means of waiting",
            Ban::Of(Facility::Channel) => "a ready-made channel",
            Ban::Of(Facility::Park | Facility::ParkTimeout | Facility::Sleep) => {
                "puts the thread to sleep"
            }
            Ban::Of(Facility::ReadModifyWrite) => {
                "only `compare_exchange` and `compare_exchange_weak` are allowed"
            }
            Ban::Always => "not among the allowed parts of this crate",
        }
    }
}

/// What an outside path falls under, with the name to show for it.
fn ban_of(path: &[Name]) -> Option<(String, Ban)> {
    let names: Vec<&str> = path.iter().map(|name| &**name).collect();
    let (length, ban) = match names[..] {
        [.., atomic, method]
            if Ty::external(atomic, Vec::new()) == Ty::Atomic && is_read_modify_write(method) =>
        {
            return Some((method.to_owned(), Ban::Of(Facility::ReadModifyWrite)));
        }
        ["std", "sync", "mpsc" | "mpmc", item, ..] if !is_guard_or_result(item) => {
            (3, Ban::Of(Facility::Channel))
        }
        ["std", "sync", item, ..] => (3, Ban::Of(lock_facility(item)?)),
        ["std", "thread", "park"] => (3, Ban::Of(Facility::Park)),
        ["std", "thread", "park_timeout" | "park_timeout_ms"] => {
            (3, Ban::Of(Facility::ParkTimeout))
        }
        ["std", "thread", "sleep" | "sleep_ms" | "sleep_until"] => (3, Ban::Of(Facility::Sleep)),
        ["parking_lot", "Mutex" | "const_mutex", ..] => (2, Ban::Of(Facility::Mutex)),
        ["parking_lot", "Condvar", ..] => (2, Ban::Of(Facility::Condvar)),
        ["crossbeam", "utils", ..] => return None,
        ["parking_lot" | "crossbeam", ..] if names.iter().any(|name| is_guard_or_result(name)) => {
            return None;
        }
        ["parking_lot", "lock_api", _, ..] | ["crossbeam", _, _, ..] => (3, Ban::Always),
        ["parking_lot" | "crossbeam", _, ..] => (2, Ban::Always),
        _ => return None,
    };
    Some((names[..length].join("::"), ban))
}

fn lock_facility(name: &str) -> Option<Facility> {
    Some(match name {
        "Mutex" | "ReentrantLock" => Facility::Mutex,
        "Condvar" => Facility::Condvar,
        "RwLock" => Facility::RwLock,
        "Barrier" => Facility::Barrier,
        "Once" | "OnceLock" | "LazyLock" | "ONCE_INIT" => Facility::Once,
        _ => return None,
    })
}

fn is_guard_or_result(name: &str) -> bool {
    ["Guard", "Result", "Error"]
        .iter()
        .any(|ending| name.ends_with(ending))
}

fn is_read_modify_write(method: &str) -> bool {
    method.starts_with("fetch_")
        || matches!(
            method,
            "swap" | "update" | "try_update" | "compare_and_swap"
        )
}
