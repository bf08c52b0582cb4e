//! Seeded random schedules, for what is too large to search whole.
//!
//! Seeds alternate among three styles, since each finds bugs that the others seldom do. The
//! first is PCT (Burckhardt and others, ASPLOS 2010): run the thread of highest priority, and
//! demote it at a few random steps.

use super::chooser::{Chooser, SchedulingPoint};
use crate::record::ThreadIndex;
use crate::runtime::question::Question;
use crate::runtime::thread::members;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Each schedule draws all of them, so they are few. Threads past this number share them.
const PRIORITIES: usize = 64;
/// A loop that retries after each fault must be able to end.
const MAX_FAULTS: u32 = 40;
/// A schedule that is so much longer than expected goes on with fair choices.
const FAIR_AFTER: u32 = 2_000;

/// How often a fault is injected: the chance at each occasion, and the most in one schedule.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FaultRate {
    percent: u32,
    max_faults: u32,
}

impl FaultRate {
    pub const NONE: Self = Self {
        percent: 0,
        max_faults: 0,
    };
    pub const LOW: Self = Self {
        percent: 12,
        max_faults: MAX_FAULTS,
    };
    pub const HIGH: Self = Self {
        percent: 70,
        max_faults: MAX_FAULTS,
    };
    /// With fixed priorities, this finds the wait that is repeated only so many times.
    pub const ALWAYS: Self = Self {
        percent: 100,
        max_faults: MAX_FAULTS,
    };
}

pub struct Sample {
    seed: u64,
    fault_rate: FaultRate,
    /// The length of an earlier schedule.
    expected_steps: u32,
    random: Xoshiro256PlusPlus,
    priorities: [i64; PRIORITIES],
    faults: u32,
}

impl Sample {
    pub fn new(seed: u64, fault_rate: FaultRate, expected_steps: u32) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self {
            seed,
            fault_rate,
            expected_steps,
            random,
            priorities: [0; PRIORITIES],
            faults: 0,
        }
    }

    fn by_priority(&mut self, point: &SchedulingPoint) -> ThreadIndex {
        let demotions = 1 + (self.seed / 3 % 4) as u32;
        if let Some(running) = point.running
            && self.fault_rate != FaultRate::ALWAYS
            && self
                .random
                .random_ratio(demotions, self.expected_steps.max(2 * demotions))
        {
            self.priorities[running % PRIORITIES] = -i64::from(point.position);
        }
        members(point.enabled)
            .max_by_key(|&thread| self.priorities[thread % PRIORITIES])
            .unwrap_or(point.by_default())
    }

    fn any(&mut self, point: &SchedulingPoint) -> ThreadIndex {
        let nth = self.random.random_range(0..point.enabled.count_ones());
        members(point.enabled)
            .nth(nth as usize)
            .unwrap_or(point.by_default())
    }
}

impl Chooser for Sample {
    fn begin(&mut self) {
        self.random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        self.priorities = std::array::from_fn(|_| self.random.random::<u32>().into());
        self.faults = 0;
    }

    fn thread(&mut self, point: &SchedulingPoint) -> ThreadIndex {
        // Priorities could starve the one thread that an unnoticed loop is waiting for.
        let overdue = point.position > FAIR_AFTER + 20 * self.expected_steps;
        match (self.seed % 3, point.running) {
            (style, _) if (style == 0 || self.fault_rate == FaultRate::ALWAYS) && !overdue => {
                self.by_priority(point)
            }
            (1, Some(running)) if self.random.random_ratio(4, 5) => running,
            _ => self.any(point),
        }
    }

    fn answer(&mut self, _position: u32, question: Question) -> u32 {
        if !question.is_fault() {
            return self.random.random_range(0..question.options());
        }
        if self.faults == self.fault_rate.max_faults
            || !self.random.random_ratio(self.fault_rate.percent, 100)
        {
            return 0;
        }
        self.faults += 1;
        self.random.random_range(1..question.options())
    }
}
