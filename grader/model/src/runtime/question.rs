//! The decisions that a model thread leaves to the search.

use crate::record::Site;

/// How a model thread stops: with a question, or with `None` at the end of its step.
pub type Yielder = corosensei::Yielder<u32, Option<Question>>;

/// The answer is a number, and 0 is always the default.
#[derive(Debug, Clone, Copy)]
pub enum Question {
    /// Which of so many waiters a notify wakes.
    Waiter(u32),
    /// Which fault to inject. The number of options includes "none".
    Fault(u32),
    /// Which of so many stores an operation on an atomic reads or follows, from the latest back.
    Staleness(u32),
    /// Whether other threads may run before the drop of an `Arc`.
    Delay,
    /// What is known of a loop. The answer is a [`Loop`].
    Spin(LoopId),
}

/// Identifies a loop across schedules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LoopId {
    pub site: Site,
    /// The depth of the stack, which tells apart the callers of one helper.
    pub depth: usize,
    /// How many different reads the call has made.
    pub reads: usize,
    pub is_read_only: bool,
}

/// What a loop does when no other thread runs.
pub enum Loop {
    Endless = 0,
    Bounded = 1,
    Unknown = 2,
}

impl Question {
    pub fn options(self) -> u32 {
        match self {
            Self::Waiter(options) | Self::Fault(options) | Self::Staleness(options) => options,
            Self::Delay | Self::Spin(_) => 2,
        }
    }

    /// Whether an answer other than 0 injects a fault.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Fault(_) | Self::Staleness(_) | Self::Delay)
    }
}
