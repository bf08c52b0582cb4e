//! Vector clocks: what a thread knows to have happened before it.

use crate::record::ThreadIndex;
use smallvec::SmallVec;

#[derive(Debug, Default)]
pub struct Clock {
    ticks: SmallVec<[u32; 8]>,
    /// The number of the latest `SeqCst` fence that happens before, counted from 1.
    pub fences: u32,
}

impl Clone for Clock {
    fn clone(&self) -> Self {
        // Copies the bytes at once, where the derived clone would go tick by tick.
        Self {
            ticks: SmallVec::from_slice(&self.ticks),
            fences: self.fences,
        }
    }
}

impl Clock {
    #[inline]
    pub fn get(&self, thread: ThreadIndex) -> u32 {
        self.ticks.get(thread).copied().unwrap_or(0)
    }

    pub fn set(&mut self, thread: ThreadIndex, tick: u32) {
        while self.ticks.len() <= thread {
            self.ticks.push(0);
        }
        self.ticks[thread] = tick;
    }

    pub fn tick(&mut self, thread: ThreadIndex) {
        self.set(thread, self.get(thread) + 1);
    }

    pub fn join(&mut self, other: &Self) {
        while self.ticks.len() < other.ticks.len() {
            self.ticks.push(0);
        }
        for (mine, &theirs) in self.ticks.iter_mut().zip(&other.ticks) {
            *mine = theirs.max(*mine);
        }
        self.fences = self.fences.max(other.fences);
    }

    /// Each thread that has a tick, with the tick.
    pub fn entries(&self) -> impl Iterator<Item = (ThreadIndex, u32)> {
        self.ticks
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, tick)| tick > 0)
    }
}

/// Happens-before twice over: through everything, and through everything but atomics.
#[derive(Debug, Clone, Default)]
pub struct Clocks {
    pub all: Clock,
    /// Tells whether a monitor's atomics are ordered by its locks.
    pub locks: Clock,
}

impl Clocks {
    pub fn join(&mut self, other: &Self) {
        self.all.join(&other.all);
        self.locks.join(&other.locks);
    }

    pub fn tick(&mut self, thread: ThreadIndex) {
        self.all.tick(thread);
        self.locks.tick(thread);
    }
}
