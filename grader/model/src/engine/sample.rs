//! Seeded random schedules, for what is too large to search whole.
//!
//! Seeds take turns among three styles, since each finds bugs that the others seldom do. The
//! first is PCT (Burckhardt and others, ASPLOS 2010): run the thread of highest priority, and
//! demote it at a few random turns.

use super::chooser::{Chooser, Offer};
use crate::record::ThreadIndex;
use crate::runtime::thread::{MAX_THREADS, members};
use crate::runtime::turn::Question;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// How often the model misbehaves: the chance at each occasion, and the most in one schedule.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Weather {
    percent: u32,
    max_faults: u32,
}

impl Weather {
    pub const CALM: Self = Self {
        percent: 0,
        max_faults: 0,
    };
    pub const SHOWERS: Self = Self {
        percent: 12,
        max_faults: 40,
    };
    pub const STORM: Self = Self {
        percent: 70,
        max_faults: 40,
    };
    /// With fixed priorities, this finds the wait that is repeated only so many times.
    pub const DELUGE: Self = Self {
        percent: 100,
        max_faults: 40,
    };
}

pub struct Sample {
    seed: u64,
    weather: Weather,
    /// The length of an earlier schedule.
    expected_turns: u32,
    random: Xoshiro256PlusPlus,
    priorities: [i64; MAX_THREADS],
    faults: u32,
}

impl Sample {
    pub fn new(seed: u64, weather: Weather, expected_turns: u32) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self {
            seed,
            weather,
            expected_turns,
            random,
            priorities: [0; MAX_THREADS],
            faults: 0,
        }
    }

    fn by_priority(&mut self, offer: &Offer) -> ThreadIndex {
        let demotions = 1 + (self.seed / 3 % 4) as u32;
        if let Some(running) = offer.running
            && self.weather != Weather::DELUGE
            && self
                .random
                .random_ratio(demotions, self.expected_turns.max(2 * demotions))
        {
            self.priorities[running] = -i64::from(offer.position);
        }
        members(offer.movable)
            .max_by_key(|&thread| self.priorities[thread])
            .unwrap_or(offer.uneventful())
    }

    fn any(&mut self, offer: &Offer) -> ThreadIndex {
        let nth = self.random.random_range(0..offer.movable.count_ones());
        members(offer.movable)
            .nth(nth as usize)
            .unwrap_or(offer.uneventful())
    }
}

impl Chooser for Sample {
    fn begin(&mut self) {
        self.random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        self.priorities = std::array::from_fn(|_| self.random.random::<u32>().into());
        self.faults = 0;
    }

    fn thread(&mut self, offer: &Offer) -> ThreadIndex {
        // Priorities could starve the one thread that an unnoticed loop is waiting for.
        let overdue = offer.position > 2_000 + 20 * self.expected_turns;
        match (self.seed % 3, offer.running) {
            (style, _) if (style == 0 || self.weather == Weather::DELUGE) && !overdue => {
                self.by_priority(offer)
            }
            (1, Some(running)) if self.random.random_ratio(4, 5) => running,
            _ => self.any(offer),
        }
    }

    fn answer(&mut self, _position: u32, question: Question) -> u32 {
        if !question.is_fault() {
            return self.random.random_range(0..question.options());
        }
        if self.faults == self.weather.max_faults
            || !self.random.random_ratio(self.weather.percent, 100)
        {
            return 0;
        }
        self.faults += 1;
        self.random.random_range(1..question.options())
    }
}
