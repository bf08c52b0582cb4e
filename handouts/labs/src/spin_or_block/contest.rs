//! One measurement: some threads compete for one lock for a while.

use cpu_time::ProcessTime;
use std::hint::black_box;
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

pub struct Contest {
    pub threads: usize,
    /// In microseconds.
    pub hold: f64,
    /// See [`pace`].
    pub pace: f64,
    pub length: Duration,
}

#[derive(Debug, Clone, Copy)]
pub struct Reading {
    pub turns_per_milli: f64,
    /// All the CPU time used, the work included, in microseconds.
    pub cpu_per_turn: f64,
    pub fairness: f64,
}

impl From<Reading> for [f64; 3] {
    fn from(reading: Reading) -> Self {
        [
            reading.turns_per_milli,
            reading.cpu_per_turn,
            reading.fairness,
        ]
    }
}

impl From<[f64; 3]> for Reading {
    fn from([turns_per_milli, cpu_per_turn, fairness]: [f64; 3]) -> Self {
        Self {
            turns_per_milli,
            cpu_per_turn,
            fairness,
        }
    }
}

impl Contest {
    /// `locked` runs the critical section that it is given, under the lock.
    pub fn run(&self, locked: impl Fn(&dyn Fn()) + Sync) -> Reading {
        let steps = (self.hold * self.pace).ceil() as u64;
        let (start, stop) = (Barrier::new(self.threads + 1), AtomicBool::new(false));
        let total = AtomicU64::new(0);
        let compete = || {
            let mut turns = 0;
            start.wait();
            loop {
                locked(&|| {
                    // Not one atomic step, so a lock that lets two threads in loses counts.
                    let before = total.load(Relaxed);
                    work(steps);
                    total.store(before + 1, Relaxed);
                });
                turns += 1;
                work(steps);
                if stop.load(Relaxed) {
                    return turns;
                }
            }
        };
        thread::scope(|s| {
            let threads: Vec<_> = (0..self.threads).map(|_| s.spawn(compete)).collect();
            let (began, cpu) = (Instant::now(), ProcessTime::now());
            start.wait();
            thread::sleep(self.length);
            stop.store(true, Relaxed);
            let turns: Vec<u64> = threads
                .into_iter()
                .flat_map(|thread| thread.join())
                .collect();
            let sum: u64 = turns.iter().sum();
            assert!(
                total.load(Relaxed) == sum,
                "two threads were inside at once"
            );
            Reading {
                turns_per_milli: sum as f64 / began.elapsed().as_secs_f64() / 1e3,
                cpu_per_turn: cpu.elapsed().as_secs_f64() * 1e6 / sum as f64,
                fairness: fairness(&turns),
            }
        })
    }
}

/// Counted rather than timed, so that a thread which is preempted gets no work done.
#[inline(never)]
fn work(steps: u64) {
    let mut state = black_box(1_u64);
    for _ in 0..steps {
        state = (state ^ state >> 7).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
    black_box(state);
}

/// How many steps of work this machine does in a microsecond, when nothing disturbs it.
pub fn pace() -> f64 {
    const STEPS: u64 = 200_000;
    let once = |_| {
        let began = Instant::now();
        work(STEPS);
        STEPS as f64 / began.elapsed().as_secs_f64() / 1e6
    };
    (0..30).map(once).fold(0.0, f64::max)
}

/// Jain's index: 1 if all had the same number of turns, and 1/n if one of n had them all.
fn fairness(turns: &[u64]) -> f64 {
    let sum: f64 = turns.iter().map(|&count| count as f64).sum();
    let squares: f64 = turns.iter().map(|&count| (count as f64).powi(2)).sum();
    sum * sum / (turns.len() as f64 * squares)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fairness_runs_from_one_in_n_to_one() {
        assert_eq!(fairness(&[7, 7, 7, 7]), 1.0);
        assert_eq!(fairness(&[7, 7, 0, 0]), 0.5);
        assert_eq!(fairness(&[7, 0, 0, 0]), 0.25);
    }
}
