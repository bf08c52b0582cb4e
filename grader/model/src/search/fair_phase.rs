//! What a program does when no thread is enabled: spinners run and timeouts fire, in rotation.
//!
//! A scenario gets a fixed spin budget, since its handout limits how long an answer may spin. A
//! program has promised nothing. So this phase lasts until a thread makes progress, a livelock is
//! proved, or the schedule is too long.
//!
//! Two threads that back off can obstruct each other forever in a strict rotation, and never do so
//! on a real machine. So a cycle is a livelock only if random orders do not leave it either.

use super::cycle::CycleFinder;
use crate::record::{ThreadIndex, WakeCause};
use crate::runtime::Execution;
use crate::runtime::thread::{Pending, ThreadSet, members};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IteratorRandom;
use std::time::Duration;

/// For a thread that watches the clock, each step adds this share to the time that has passed.
/// So an hour takes a few hundred steps.
const CLOCK_SPEEDUP: u32 = 16;

/// The random steps after a cycle. A back-off succeeds within a few dozen.
const RANDOM_STEPS: u32 = 2_000;

pub struct FairPhase {
    progress: u64,
    started: u32,
    last: ThreadIndex,
    cycles: CycleFinder,
    /// Once a cycle is found, the generator of the random steps and how many are left.
    random: Option<(Xoshiro256PlusPlus, u32)>,
}

impl FairPhase {
    pub fn begin(e: &Execution) -> Self {
        Self {
            progress: e.progress,
            started: e.started,
            last: e.current,
            cycles: CycleFinder::default(),
            random: None,
        }
    }

    /// Whether a thread has left its loop, so that the search must choose again.
    pub fn is_over(&self, e: &Execution) -> bool {
        e.progress != self.progress || e.started != self.started
    }

    /// The next thread, which is then ready for its step. `None` if none can ever move.
    pub fn next_thread(&mut self, e: &mut Execution) -> Option<ThreadIndex> {
        loop {
            let able = able(e);
            let in_rotation = members(able)
                .find(|&it| it > self.last)
                .or(members(able).next())?;
            let at_random = self
                .random
                .as_mut()
                .and_then(|(random, _)| members(able).choose(random));
            let index = at_random.unwrap_or(in_rotation);
            self.last = index;
            if e.threads[index].spin.has_read_clock {
                e.slept = e
                    .slept
                    .saturating_add(e.slept / CLOCK_SPEEDUP + Duration::from_micros(1));
            }
            if !e.is_unblocked(index) {
                e.wake_without_notify(index, WakeCause::Timeout);
            }
            // After a timeout, it may still have to wait for its mutex.
            if e.is_unblocked(index) {
                return Some(index);
            }
        }
    }

    /// Takes in the step that has just been run. Returns whether it proves a livelock.
    pub fn proves_livelock(&mut self, e: &mut Execution, outermost_branch: usize) -> bool {
        if let Some((_, left)) = &mut self.random {
            *left -= 1;
            return *left == 0;
        }
        if self
            .cycles
            .after_step(e, self.last, outermost_branch, able(e))
        {
            self.random = Some((Xoshiro256PlusPlus::seed_from_u64(0), RANDOM_STEPS));
            // The cycle has been shown, and these steps would hide it.
            e.recording = false;
        }
        false
    }
}

/// The threads that can move without help from another.
fn able(e: &Execution) -> ThreadSet {
    let is_able = |&index: &ThreadIndex| {
        let thread = &e.threads[index];
        let has_timeout = matches!(
            thread.pending,
            Pending::Wait { timed: true, .. } | Pending::Park { timed: true }
        );
        e.is_unblocked(index) || has_timeout || thread.has_lock_timeout
    };
    (0..e.threads.len())
        .filter(is_able)
        .fold(0, |set, index| set | 1 << index)
}
