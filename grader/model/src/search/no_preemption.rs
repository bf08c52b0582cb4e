//! Random schedules in which each thread runs until it cannot continue, and no fault is injected.

use super::chooser::{Chooser, SchedulingPoint};
use super::machine::at_random;
use crate::record::ThreadIndex;
use crate::runtime::question::Question;

/// A schedule that is longer than this goes on with fair choices, so that it ends.
const MAX_STEPS: u32 = 5_000;

pub struct NoPreemption {
    pub seed: u32,
}

impl Chooser for NoPreemption {
    fn thread(&mut self, point: &SchedulingPoint) -> ThreadIndex {
        let position = point.position + self.seed * MAX_STEPS;
        let other = || at_random(&SchedulingPoint { position, ..*point });
        point.running.unwrap_or_else(other)
    }

    /// So `notify_one` wakes the waiter that was started first.
    fn answer(&mut self, _position: u32, _question: Question) -> u32 {
        0
    }

    fn max_steps(&self) -> u32 {
        MAX_STEPS
    }
}
