//! The frames on one thread's stack, and the other threads that have used their variables.

use super::Moment;

use std::ops::Range;

/// Two hooks that one function calls see its frame end at addresses which differ by less.
const SLACK: usize = 8;

#[derive(Default)]
pub struct Frames {
    /// All of the stack. It grows down.
    pub stack: Range<usize>,
    /// Outermost first. Each reaches up to the one before it.
    live: Vec<Frame>,
    /// The latest of each kind, by each other thread to each frame.
    visits: Vec<Visit>,
    /// How many frames it takes to hold all that have been visited.
    visited: usize,
}

struct Visit {
    frame: usize,
    at: Moment,
    /// The address, if it is a write to an atomic.
    atomic: Option<usize>,
}

struct Frame {
    bottom: usize,
    /// The thread's tick when the function was entered.
    tick: u32,
}

impl Frames {
    pub fn is_on_stack(&self, address: usize) -> bool {
        self.stack.contains(&address)
    }

    /// Whether the address is on the part of the stack that no function is using.
    #[inline]
    pub fn has_left(&self, address: usize) -> bool {
        let bottom = self.live.last().map_or(0, |frame| frame.bottom);
        (self.stack.start..bottom).contains(&address)
    }

    #[inline]
    pub fn enter(&mut self, bottom: usize, tick: u32) {
        self.live.push(Frame { bottom, tick });
    }

    /// Ends the frame at `bottom`, and those below it that a panic has unwound.
    ///
    /// Returns whether another thread has visited one, which calls for [`Frames::end_visits`].
    #[inline]
    pub fn leave(&mut self, bottom: usize) -> bool {
        let has_ended = |frame: &mut Frame| frame.bottom < bottom + SLACK;
        while self.live.pop_if(has_ended).is_some() {}
        self.live.len() < self.visited
    }

    /// Takes out the visits to frames that have ended.
    pub fn end_visits(&mut self) -> Vec<(Moment, Option<usize>)> {
        let live = self.live.len();
        let ended = self.visits.extract_if(.., |visit| visit.frame >= live);
        let ended = ended.map(|visit| (visit.at, visit.atomic)).collect();
        self.visited = self
            .visits
            .iter()
            .map(|visit| visit.frame + 1)
            .max()
            .unwrap_or(0);
        ended
    }

    /// Notes an access by another thread, which knows of this one up to the tick `known`.
    ///
    /// Returns false if the variable is gone: its place is empty, or it is now in a frame that the
    /// visitor cannot know of.
    pub fn visit(&mut self, address: usize, known: u32, at: Moment, atomic: Option<usize>) -> bool {
        let index = self.live.partition_point(|frame| frame.bottom > address);
        if self.live.get(index).is_none_or(|frame| frame.tick > known) {
            return false;
        }
        let mut visits = self.visits.iter_mut();
        match visits
            .find(|old| (old.frame, old.at.thread, old.atomic) == (index, at.thread, atomic))
        {
            Some(old) => old.at = at,
            None => self.visits.push(Visit {
                frame: index,
                at,
                atomic,
            }),
        }
        self.visited = self.visited.max(index + 1);
        true
    }
}
