//! Long copies within a large block, kept as ranges.
//!
//! A `Vec` that is used as a queue moves all of its items in each call, which would be slow to
//! record word by word.

use super::Moment;
use crate::record::Touch;
use crate::runtime::clock::Clock;
use std::ops::Range;

/// A shorter access is recorded word by word.
pub const LONG_BYTES: usize = 512;
/// A race shows among the latest few.
const MAX_SPANS: usize = 8;

#[derive(Default)]
pub struct Spans {
    latest: Vec<(Range<usize>, Touch, Moment)>,
    /// Each thread's last access to any of the block.
    accesses: Clock,
}

impl Spans {
    /// A long access that this one races with.
    pub fn race_with(&self, bytes: &Range<usize>, touch: Touch, clock: &Clock) -> Option<Moment> {
        let mut spans = self.latest.iter();
        let found = spans.find(|(span, old, at)| {
            let overlaps = span.start < bytes.end && bytes.start < span.end;
            overlaps && touch.conflicts_with(*old) && at.tick > clock.get(at.thread)
        });
        found.map(|(.., at)| *at)
    }

    /// Returns whether that is all there is to do: the access is long, and comes after every other.
    pub fn record(
        &mut self,
        bytes: &Range<usize>,
        touch: Touch,
        now: Moment,
        clock: &Clock,
    ) -> bool {
        self.accesses.set(now.thread, now.tick);
        let mut accesses = self.accesses.entries();
        if bytes.len() < LONG_BYTES || accesses.any(|(thread, tick)| tick > clock.get(thread)) {
            return false;
        }
        if self.latest.len() == MAX_SPANS {
            self.latest.remove(0);
        }
        self.latest.push((bytes.clone(), touch, now));
        true
    }
}
