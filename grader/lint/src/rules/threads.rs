//! Which spawned threads surely run at the same time.

use super::Case;
use crate::flow::{Access, Act, Effect, Entry, Path, Place, Root, Shape, Test};

/// How many paths are searched for one that gets to the same place by the other branch.
const MAX_ALTERNATIVES: usize = 32;

/// The spawn events that start this entry, with the entry and path of each.
fn spawns<'a>(
    case: &Case<'a>,
    thread: &'a Entry,
) -> impl Iterator<Item = (&'a Entry, &'a Path, usize)> {
    let family = case
        .all
        .iter()
        .filter(move |entry| entry.function == thread.function && thread.thread.is_some());
    family.flat_map(move |parent| {
        let starts = move |event: &Effect| {
            matches!(event.act, Act::Spawn) && Some(event.site()) == thread.thread
        };
        parent
            .events()
            .filter(move |(.., event)| starts(event))
            .map(move |(path, index, _)| (parent, path, index))
    })
}

/// The parent's events, from a spawn of `thread` up to anything that may wait for it.
pub fn alongside<'a>(
    case: &Case<'a>,
    thread: &'a Entry,
) -> impl Iterator<Item = (&'a Path, usize, &'a Effect)> {
    // Code out of sight may wait for a thread only if that thread does something to be noticed.
    let may_signal = thread
        .events()
        .any(|(.., event)| matches!(event.act, Act::Work));
    spawns(case, thread).flat_map(move |(_, path, index)| {
        let may_wait = move |event: &Effect| match event.act {
            Act::Work => may_signal,
            Act::Join | Act::Wait { .. } | Act::Park { .. } | Act::Atomic(_) => true,
            Act::Read(ref place) => place.access == Access::Guarded,
            _ => false,
        };
        let until_then = path
            .within(path.after(index))
            .take_while(move |(_, event)| !may_wait(event));
        until_then.map(move |(index, event)| (path, index, event))
    })
}

/// Whether the second is spawned while the first still runs, or the other way round.
pub fn overlap<'a>(case: &Case<'a>, first: &'a Entry, second: &'a Entry) -> bool {
    let follows = |first, second: &Entry| {
        alongside(case, first).any(|(.., event)| {
            matches!(event.act, Act::Spawn) && Some(event.site()) == second.thread
        })
    };
    first.function == second.function && (follows(first, second) || follows(second, first))
}

/// Whether two threads run this closure at once.
pub fn has_twin<'a>(case: &Case<'a>, thread: &'a Entry) -> bool {
    overlap(case, thread, thread)
}

/// Whether each of the twins may have been given a place of its own.
pub fn is_made_in_a_loop<'a>(case: &Case<'a>, thread: &'a Entry, place: &Place) -> bool {
    match place.root {
        Root::Made(made, _) => spawns(case, thread).any(|(_, path, index)| {
            let first_loop = path
                .within(0..index)
                .find(|(_, event)| matches!(event.act, Act::Turn(_)));
            // A constructor may be called from anywhere, but nothing after the loop's start is older.
            let start = first_loop.map_or(path.events[index].at, |(_, event)| event.at);
            made.file == start.file && made.line >= start.line
        }),
        Root::Data(_) => true,
        _ => false,
    }
}

/// Whether nothing before this event can have ordered it after another thread's work, or kept
/// some threads from getting to it.
/// The atomics that `is_lock` picks are left aside.
pub fn is_unordered(
    entry: &Entry,
    path: &Path,
    index: usize,
    is_lock: impl Fn(&Place) -> bool,
) -> bool {
    let leads_here = |test: &Test, other: &Path| {
        let mut first_turn = other
            .all()
            .take_while(|(_, event)| !matches!(event.act, Act::Turn(1..)));
        let arrival = first_turn.find(|(_, event)| event.is_same_site(&path.events[index]));
        arrival.is_some_and(|(end, _)| {
            other
                .choices(0..end)
                .any(|(_, twin)| twin.site == test.site && twin.outcome != test.outcome)
        })
    };
    let is_first_turn = path
        .within(0..index)
        .all(|(_, event)| !matches!(event.act, Act::Turn(1..)));
    let is_either_way = |test: &Test| {
        is_first_turn
            && entry
                .paths
                .iter()
                .take(MAX_ALTERNATIVES)
                .any(|other| leads_here(test, other))
    };
    let is_harmless =
        |place: &Place| Some(place) == path.events[index].accessed() || is_lock(place);
    let is_about_it = |test: &Test| path.places_in(&test.term).any(is_harmless);
    path.within(0..index).all(|(_, event)| match &event.act {
        Act::Test(test) => {
            is_next_item(test)
                || is_about_it(test)
                || test.is_assertion
                || is_count(path, test)
                || is_either_way(test)
        }
        Act::Read(_) | Act::Write(..) => event
            .accessed()
            .is_some_and(|other| other.access != Access::Guarded),
        Act::Atomic(atomic) => is_harmless(&atomic.place),
        Act::Work | Act::Join | Act::Wait { .. } | Act::Park { .. } => false,
        _ => true,
    })
}

/// The test of a `for` loop.
pub fn is_next_item(test: &Test) -> bool {
    let subject = test
        .term
        .as_equality()
        .filter(|(_, name)| name.is_named("Some"))
        .map(|(subject, _)| subject.shape());
    matches!(subject, Some(Shape::Apply(name, _)) if &**name == "next")
}

/// The test of `while i < n`.
fn is_count(path: &Path, test: &Test) -> bool {
    test.term.as_equality().is_none() && test.term.is_counted_after(path.first_number)
}
