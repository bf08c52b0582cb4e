//! The reads and writes of cells, how sure each is, and how well each looks protected.

use super::{is_exact, kind_of, way_to};
use crate::flow::{Access, Act, AtomicOp, Change, Event, Path, Place, Root, Step, View};
use crate::program::Program;
use crate::rules::{claims, succeeded};
use report::outline::{Cover, Touch};
use std::ops::Range;

/// `call` is the part of the path that one call of a test's runs.
pub fn at(program: &Program, path: &Path, call: Range<usize>, index: usize) -> Vec<Touch> {
    let event = &path.events[index];
    let (Act::Read(place) | Act::Write(place, _)) = &event.act else {
        return Vec::new();
    };
    let Some(way) = way_to(place).filter(|_| place.access == Access::Unguarded) else {
        return Vec::new();
    };
    let touch = Touch {
        is_sure: matches!(place.view, View::Shared | View::Exclusive)
            && is_exact(&way)
            && !may_outlive_a_pointer(path, index, place),
        path: way,
        is_static: matches!(place.root, Root::Global(_)),
        name: place.name(program),
        is_write: event.writes(),
        at: program.location(event.at),
        cover: cover(path, call, index),
    };
    if !matches!(event.act, Act::Write(_, Change::Unknown)) {
        return vec![touch];
    }
    let read = Touch {
        is_write: false,
        ..touch.clone()
    };
    vec![
        read,
        Touch {
            is_sure: false,
            ..touch
        },
    ]
}

/// Deep in a cell there may be a `Box` or an `Arc` on the way. A reference to what that holds
/// stays good after an unlock, whatever the cell holds by then.
fn may_outlive_a_pointer(path: &Path, index: usize, place: &Place) -> bool {
    let steps = place.steps.iter().rev();
    let depth = steps.take_while(|step| **step != Step::Inside).count();
    let before = path.within(0..index).rev();
    let mut stretch = before.take_while(|(_, event)| kind_of(event).is_none());
    let is_fresh =
        stretch.any(|(_, event)| matches!(&event.act, Act::Expose(cell) if cell.overlaps(place)));
    depth > 1 && !is_fresh
}

fn cover(path: &Path, call: Range<usize>, index: usize) -> Cover {
    if !path.events[index].held.is_empty() || claims(path).iter().any(|it| it.covers(index)) {
        return Cover::Locked;
    }
    let synchronizes = |(_, event): &(usize, &Event)| {
        event.atomic().is_some() || matches!(event.act, Act::Lock { .. } | Act::Unlock)
    };
    let last = path.within(call.start..index).rfind(synchronizes);
    let next = path.within(index..call.end).find(synchronizes);
    let is_after_release =
        last.is_some_and(|(last, event)| lets_go(event) || succeeded(path, last) == Some(false));
    let is_before_acquire = next.is_some_and(|(_, event)| !lets_go(event));
    match is_after_release || is_before_acquire {
        true => Cover::Exposed,
        false => Cover::Unclear,
    }
}

fn lets_go(event: &Event) -> bool {
    let releases = event.atomic().is_some_and(|atomic| match atomic.op {
        AtomicOp::Load => false,
        AtomicOp::Store => true,
        _ => atomic
            .ordering
            .is_some_and(|it| it.releases() && !it.acquires()),
    });
    releases || matches!(event.act, Act::Unlock)
}
