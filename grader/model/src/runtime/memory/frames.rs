//! The frames on one thread's stack, and the other threads that have used their variables.
//!
//! Most accesses are to variables that no other thread ever sees. So a stack is watched only down
//! to the lowest address that another thread has used, in any schedule so far. A schedule that
//! goes lower is started again.

use super::Moment;

use crate::runtime::STACK_BYTES;
use std::cell::Cell;
use std::ops::Range;

/// Two hooks that one function calls see its frame end at addresses which differ by less.
const SLACK: usize = 8;

thread_local! {
    /// The end of the outermost frame that has taken a branch since this was last read.
static OUTERMOST: Cell<usize> = const { Cell::new(0) };
static PRIVATE: Cell<Private> = const { Cell::new(Private { variables: 0, frames: 0, limit: 0 }) };
}

/// What the running thread's hooks can pass over, with no look at the schedule.
#[derive(Clone, Copy)]
struct Private {
    /// Variables below this address are not watched, and nor are frames below `frames`.
    variables: usize,
    frames: usize,
    /// Here a real thread's stack would overflow.
    limit: usize,
}

#[inline(always)]
pub fn note_branch(here: usize) {
    OUTERMOST.set(OUTERMOST.get().max(here));
}

pub fn take_outermost_branch() -> usize {
    OUTERMOST.take()
}

/// `here` is an address just below the running function.
#[inline(always)]
pub fn is_private_variable(address: usize, here: usize) -> bool {
    (here..PRIVATE.get().variables).contains(&address)
}

#[inline(always)]
pub fn is_private_frame(bottom: usize) -> bool {
    let Private { frames, limit, .. } = PRIVATE.get();
    limit < bottom && bottom + SLACK <= frames
}

#[derive(Default)]
pub struct Frames {
    /// All of the stack. It grows down.
    pub stack: Range<usize>,
    /// The lowest address that is watched.
    pub watched: usize,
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

    pub fn is_private(&self, address: usize) -> bool {
        (self.stack.start..self.watched).contains(&address)
    }

    pub fn overflows_at(&self, address: usize) -> bool {
        address <= self.stack.end - STACK_BYTES
    }

    /// Tells the hooks that this thread runs.
    #[inline]
    pub fn activate(&self) {
        let innermost = self.live.last().map(|frame| frame.bottom);
        PRIVATE.set(Private {
            variables: self.watched,
            frames: innermost
                .filter(|&bottom| bottom <= self.watched)
                .unwrap_or(0),
            limit: self.stack.end - STACK_BYTES,
        });
    }

    #[inline]
    pub fn enter(&mut self, bottom: usize, tick: u32) {
        self.live.push(Frame { bottom, tick });
        self.activate();
    }

    /// Ends the frame at `bottom`, and those below it that a panic has unwound.
    ///
    /// Returns whether another thread has visited one, which calls for [`Frames::end_visits`].
    #[inline]
    pub fn leave(&mut self, bottom: usize) -> bool {
        let has_ended = |frame: &mut Frame| frame.bottom < bottom + SLACK;
        while self.live.pop_if(has_ended).is_some() {}
        self.activate();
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
