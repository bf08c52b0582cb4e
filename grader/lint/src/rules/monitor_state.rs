//! `unlocked-access` in a monitor: its atomics and cells are touched without its lock.

use super::claims::{LockWords, may_be_protected};
use super::waits::sleeps;
use super::{Case, Fault};
use crate::flow::{Access, Act, Change, Effect, Ending, Entry, Path, Place, Projection, Root};
use crate::program::Ty;
use scoring::{Kind, Rule};
use std::collections::{HashMap, HashSet};

pub fn faults(case: &Case, words: &LockWords) -> Vec<Fault> {
    match case.kind {
        Some(Kind::Monitor) => in_monitor(case, words),
        None => unlocked_conditions(case),
        Some(_) => Vec::new(),
    }
}

fn in_monitor(case: &Case, words: &LockWords) -> Vec<Fault> {
    let mut faults = Vec::new();
    let mut usages = HashMap::new();
    let mut named = HashSet::new();
    let paths = case.outermost().flat_map(|entry| &entry.paths);
    for path in paths.filter(|path| path.ending == Ending::Returned) {
        for (index, event) in path.all().filter(|(_, event)| event.held.is_empty()) {
            let Some(place) = event.accessed().filter(|place| is_own_state(event, place)) else {
                continue;
            };
            let usage = usages
                .entry((&place.root, &place.key))
                .or_insert_with(|| Usage::of(case, place));
            let is_unlocked = match event.atomic() {
                Some(_) => {
                    usage.wants_lock_for_atomic(path, place) && !words.is_part_of_a_lock(place)
                }
                None => usage.wants_lock_for_cell(path, index, place),
            };
            if is_unlocked
                && usage.is_written
                && !usage.belongs_to_a_holder(path, index)
                && !may_be_protected(path, index)
                && named.insert((event.at.file, event.at.line))
            {
                faults.push(unlocked(case, event, place, usage.locked_access));
            }
        }
    }
    faults
}

fn is_own_state(event: &Effect, place: &Place) -> bool {
    match place.root {
        Root::Receiver(_) => place.access != Access::Guarded,
        Root::Global(_) => event.atomic().is_none() && place.access == Access::Unguarded,
        _ => false,
    }
}

fn unlocked(case: &Case, event: &Effect, place: &Place, locked_access: Option<&Effect>) -> Fault {
    let verb = if event.writes() { "changed" } else { "read" };
    let message = format!(
        "{} is {verb} without the monitor's lock",
        case.name(place, "the monitor's state")
    );
    let fault = Fault::of(Rule::UnlockedAccess, event, message, "no lock is held here");
    match locked_access {
        Some(locked) => fault.and(locked.at, "here the lock is held"),
        None => fault,
    }
}

/// What all the operations together do with one piece of state.
#[derive(Default)]
struct Usage<'a> {
    is_written: bool,
    /// Some write builds on the old value, so this is not something that is published once.
    is_updated: bool,
    /// The locks under which it is touched.
    guardians: Vec<&'a Place>,
    locked_access: Option<&'a Effect>,
    /// The accesses that are made under one lock of many, picked by an index.
    under_picked_lock: Vec<&'a Effect>,
    /// Its struct, or one around it, has a mutex of its own.
    has_own_lock: bool,
    /// One of its type's operations is handed a lock, which the callers of all of them may hold.
    has_callers_lock: bool,
    /// It is touched by a thread that has just recorded a claim.
    follows_a_claim: bool,
}

impl<'a> Usage<'a> {
    fn of(case: &Case<'a>, place: &Place) -> Self {
        let mut usage = Usage {
            has_callers_lock: case
                .all
                .iter()
                .any(|entry| is_handed_a_lock(case, entry, place)),
            ..Usage::default()
        };
        for (path, index, event) in case.all.iter().flat_map(Entry::events) {
            usage.has_own_lock |= event.locked().is_some_and(|lock| is_beside(lock, place));
            if event
                .accessed()
                .is_some_and(|other| other.access != Access::Guarded && may_overlap(other, place))
            {
                usage.follows_a_claim |= records(path, 0..index);
                usage.is_written |= event.writes();
                usage.is_updated |=
                    event.writes() && !matches!(event.act, Act::Write(_, Change::Set(_)));
                for lock in path.held(index) {
                    usage.locked_access.get_or_insert(event);
                    if lock.is_indexed() {
                        usage.under_picked_lock.push(event);
                    }
                    if !usage.guardians.contains(&lock) {
                        usage.guardians.push(lock);
                    }
                }
            }
        }
        usage
    }

    /// Whether a semaphore or a readers-writers protocol of the program's own may order this access.
    /// Such a thing records a claim under a mutex, and later its release, perhaps in another call.
    fn belongs_to_a_holder(&self, path: &Path, index: usize) -> bool {
        let (is_claimed, is_released) = (records(path, 0..index), records(path, path.after(index)));
        let is_holders = is_claimed || is_released && self.follows_a_claim;
        self.has_callers_lock
            || is_claimed && is_released
            || is_holders && self.guardians.is_empty()
    }

    /// Whether the path uses another monitor, such as a semaphore, which may be what orders it.
    fn uses_other_monitor(&self, path: &Path, place: &Place) -> bool {
        let mut locks = path.all().filter_map(|(_, event)| event.locked());
        locks.any(|lock| !self.guardians.contains(&lock) && !is_beside(lock, place))
    }

    fn wants_lock_for_atomic(&self, path: &Path, place: &Place) -> bool {
        (self.has_own_lock || !self.guardians.is_empty()) && !self.uses_other_monitor(path, place)
    }

    fn wants_lock_for_cell(&self, path: &Path, index: usize, place: &Place) -> bool {
        let first_lock = path.all().find(|(_, event)| event.locked().is_some());
        let Some((first_lock, _)) = first_lock else {
            // Code that locks each slot of a list has a path for no slots, on which it touches none.
            let at = path.events[index].at;
            let is_here = |other: &&Effect| other.at.is_on_line_of(at);
            return !(place.is_indexed() && self.under_picked_lock.iter().any(is_here));
        };
        // A slot may have been handed to this thread, and a result may have been published for good.
        let is_handed_over = first_lock < index && (place.is_indexed() || !self.is_updated);
        !self.guardians.is_empty() && !is_handed_over && !self.uses_other_monitor(path, place)
    }
}

/// Whether the entry is a method of the place's type, and takes what may be a lock.
fn is_handed_a_lock(case: &Case, entry: &Entry, place: &Place) -> bool {
    let method = &case.program.functions[entry.function];
    let mut parameters = method.parameters.iter().skip(1);
    method
        .owner
        .is_some_and(|ty| place.root == Root::Receiver(ty))
        && parameters.any(|(_, ty)| matches!(ty, Ty::Own(..) | Ty::Mutex(_) | Ty::Guard(_)))
}

/// Whether the lock is a field of the struct that holds the place, or of one around that.
fn is_beside(lock: &Place, place: &Place) -> bool {
    let is_own = lock.root == place.root && place.steps.starts_with(&lock.steps[..lock.holder]);
    is_own || matches!(place.root, Root::Global(_)) && lock.holder == 0
}

fn may_overlap(a: &Place, b: &Place) -> bool {
    let is_same = |(a, b): (&Projection, &Projection)| {
        a == b || matches!((a, b), (Projection::Index(_), Projection::Index(_)))
    };
    a.root == b.root && a.steps.iter().zip(&b.steps).all(is_same)
}

/// Whether the thread writes something under a lock during these events.
fn records(path: &Path, range: std::ops::Range<usize>) -> bool {
    path.within(range)
        .any(|(_, event)| event.writes() && !event.held.is_empty())
}

/// With no assignment, atomics are free, except one that a wait tests: it must not change between
/// that test and the sleep, so somebody has to take the waiter's mutex.
fn unlocked_conditions(case: &Case) -> Vec<Fault> {
    let mut conditions: Vec<(&Place, &Place, &Effect)> = Vec::new();
    let mut faults = Vec::new();
    for sleep in case
        .judged
        .iter()
        .flat_map(|(entry, _)| sleeps(entry))
        .filter(|sleep| !sleep.is_timed)
    {
        let (path, Act::Wait { condvar, hold, .. }) = (sleep.path, &sleep.event.act) else {
            continue;
        };
        let Some((_, test)) = path.choices(0..sleep.index).next_back() else {
            continue;
        };
        for source in path.sources(&test.term) {
            let look = &path.events[source];
            match look.atomic().filter(|_| !look.writes()) {
                Some(atomic)
                    if source < *hold && look.held.is_empty() && sleep.sleeps_blindly() =>
                {
                    faults.push(
                        unlocked(case, look, &atomic.place, None)
                            .and(sleep.event.at, "it may change before this sleeps"),
                    );
                }
                Some(atomic)
                    if source > *hold
                        && conditions.iter().all(|(known, ..)| **known != atomic.place) =>
                {
                    conditions.push((&atomic.place, condvar, sleep.event));
                }
                _ => {}
            }
        }
    }
    for entry in case
        .outermost()
        .filter(|entry| entry.is_complete() && !conditions.is_empty())
    {
        if entry.events().any(|(.., event)| event.locked().is_some()) {
            continue;
        }
        for (path, index, event) in entry.events().filter(|(.., event)| event.writes()) {
            let notifies = |waited: &Place| {
                let mut later = path.within(path.after(index));
                later.any(|(_, event)| matches!(&event.act, Act::Notify { condvar, .. } if condvar.may_be(waited)))
            };
            if let Some(place) = event.accessed()
                && let Some((.., wait)) = conditions
                    .iter()
                    .find(|(flag, condvar, _)| flag.may_be(place) && notifies(condvar))
            {
                faults.push(unlocked(case, event, place, None).and(
                    wait.at,
                    "a thread that has just tested it sleeps through the notify",
                ));
            }
        }
    }
    faults
}
