//! `unlocked-access` outside monitors: cells and statics that nothing protects.

use super::claims::{LockWords, claims, may_be_protected};
use super::{Case, Fault, threads};
use crate::flow::{Access, Act, Effect, Entry, Path, Place, Projection, Root};
use scoring::{Kind, Rule};

pub fn faults(case: &Case, words: &LockWords) -> Vec<Fault> {
    let mut faults = racing_statics(case, words);

    if case.kind != Some(Kind::Monitor) {
        faults.extend(
            case.outermost()
                .flat_map(|entry| used_after_unlock(case, entry, words)),
        );
    }
    faults
}

/// The cell or static that the event reads or writes.
fn unguarded(event: &Effect) -> Option<&Place> {
    match &event.act {
        Act::Read(place) | Act::Write(place, _) if place.access == Access::Unguarded => Some(place),
        _ => None,
    }
}

/// A pointer is taken under a spinlock, and used when that has been given up.
fn used_after_unlock(case: &Case, entry: &Entry, words: &LockWords) -> Vec<Fault> {
    let fault = |(path, index, event): (&Path, usize, &Effect)| {
        let place = unguarded(event).filter(|place| place.is_common())?;
        let exposes = |(_, event): &(usize, &Effect)| matches!(&event.act, Act::Expose(cell) if cell.overlaps(place));
        let (exposed, _) = path.within(0..index).rfind(exposes)?;
        let claims = claims(path);
        let claim = claims
            .iter()
            .find(|claim| claim.covers(exposed) && words.is_spinlock(claim.word))?;
        let unlock = &path.events[claim.end.filter(|_| !may_be_protected(path, index))?];
        let is_protocol = path.within(claim.start..index).any(|(_, event)| {
            event.writes()
                && event
                    .accessed()
                    .is_some_and(|other| other != claim.word && !other.overlaps(place))
        });
        let message = format!(
            "{} is used after its lock has been given up",
            case.name(place, "the data")
        );
        let unlocked_at = unlock
            .calls
            .get(event.calls.len())
            .copied()
            .unwrap_or(unlock.at);
        (!is_protocol).then(|| {
            Fault::of(Rule::UnlockedAccess, event, message, "no lock is held here")
                .and(unlocked_at, "unlocked here")
        })
    };
    entry.events().filter_map(fault).collect()
}

/// A spawned thread writes a static while another thread can be using it.
fn racing_statics<'a>(case: &Case<'a>, words: &LockWords) -> Vec<Fault> {
    let mut faults = Vec::new();
    for entry in case.outermost().filter(|entry| entry.thread.is_some()) {
        let mut judged = std::collections::HashSet::new();
        for (path, index, event) in entry.events().filter(|(.., event)| event.writes()) {
            let is_static =
                |place: &&Place| matches!(place.root, Root::Global(_)) && place.is_common();
            let Some(place) = unguarded(event).filter(is_static) else {
                continue;
            };
            // Behind a pointer, each thread may have memory of its own.
            let is_direct = place
                .steps
                .iter()
                .filter(|step| **step == Projection::Inside)
                .count()
                <= 1;
            if !is_direct
                || may_be_protected(path, index)
                || !is_free_running(entry, path, index, words)
                || !judged.insert(event.at)
            {
                continue;
            }
            let touches = |event: &Effect| {
                unguarded(event).is_some_and(|other| other.overlaps(place) && other.is_common())
            };
            let in_thread = |other: &'a Entry| {
                let mut accesses = other.events().filter(|(.., event)| touches(event));
                let access = accesses
                    .find(|(path, index, _)| is_free_running(other, path, *index, words))?;
                threads::overlap(case, entry, other).then_some(access.2)
            };
            let mut siblings = case
                .all
                .iter()
                .filter(|other| other.function == entry.function && other.thread.is_some());
            let in_parent = || {
                threads::alongside(case, entry)
                    .map(|(.., event)| event)
                    .find(|event| touches(event))
            };
            if let Some(rival) = siblings.find_map(in_thread).or_else(in_parent) {
                let message = format!(
                    "{} is changed with no lock held while another thread uses it",
                    case.name(place, "a static")
                );
                let fault = Fault::of(Rule::UnlockedAccess, event, message, "a data race");
                faults.push(fault.and(rival.at, "another thread can be here at the same time"));
            }
        }
    }
    faults
}

/// Whether nothing but a spinlock can have held the thread back before this event.
fn is_free_running(entry: &Entry, path: &Path, index: usize, words: &LockWords) -> bool {
    threads::is_unordered(entry, path, index, |place| words.is_spinlock(place))
}
