//! Stands in for `crossbeam::utils::Backoff`, which would really spin and really yield.

use crate::runtime::idle;
use std::cell::Cell;
use std::panic::Location;

/// The real one's limits.
const LAST_SPIN: u32 = 6;
const LAST_YIELD: u32 = 10;

#[derive(Debug, Default)]
pub struct Backoff {
    step: Cell<u32>,
}

impl Backoff {
    pub const fn new() -> Self {
        Self { step: Cell::new(0) }
    }

    pub fn reset(&self) {
        self.step.set(0);
    }

    pub fn spin(&self) {
        idle::pause(1, None);
        if self.step.get() <= LAST_SPIN {
            self.step.update(|step| step + 1);
        }
    }

    #[track_caller]
    pub fn snooze(&self) {
        idle::pause(1, Some(Location::caller()));
        if !self.is_completed() {
            self.step.update(|step| step + 1);
        }
    }

    pub fn is_completed(&self) -> bool {
        self.step.get() > LAST_YIELD
    }
}
