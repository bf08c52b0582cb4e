//! A barrier that can be used round after round, and a computation that meets at it.
//!
//! Build the barrier from a `Mutex` and one or more `Condvar`s. The handout is
//! `handouts/src/barrier.md`.
//!
//! Check your work with `cargo test -p barrier`.

// BEGIN SOLUTION
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
// END SOLUTION
use std::sync::{Condvar, Mutex};
use std::thread;

/// A meeting point for a fixed group of threads.
pub struct Barrier {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    progress: Mutex<Progress>,
    threads: usize,
    round_ended: Condvar,
    // END SOLUTION
}

// BEGIN SOLUTION
struct Progress {
    /// How many rounds have ended.
    round: u64,
    /// How many threads wait for the current one to end. Always less than `threads`.
    arrived: usize,
}

// END SOLUTION
impl Barrier {
    /// A barrier for so many threads. They are the same threads in every round.
    ///
    /// # Panics
    ///
    /// If `threads` is 0.
    pub fn new(threads: usize) -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        assert!(threads > 0, "a barrier needs at least one thread");
        Self {
            progress: Mutex::new(Progress {
                round: 0,
                arrived: 0,
            }),
            threads,
            round_ended: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Blocks until all the threads have called it in this round. Each then sees what the others
    /// wrote before, and exactly one gets `true`.
    pub fn wait(&self) -> bool {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut progress = self.progress.lock().unwrap();
        progress.arrived += 1;
        if progress.arrived == self.threads {
            progress.arrived = 0;
            progress.round += 1;
            self.round_ended.notify_all();
            return true;
        }
        // `arrived` may be counting the next round by the time this thread wakes. But a round that
        // has ended stays ended, so that is the thing to wait for.
        let my_round = progress.round;
        while progress.round == my_round {
            progress = self.round_ended.wait(progress).unwrap();
        }
        false
        // END SOLUTION
    }
}

/// The least of the values, or `None` if there are none. `threads` is at least 1.
///
/// Given at least `threads` values, it runs on `threads` threads, of which the caller may be one.
/// Each of them calls [`Barrier::wait`]. The partial results may be kept in atomics.
pub fn parallel_min(values: &[i64], threads: usize) -> Option<i64> {
    // BEGIN SOLUTION
    // STUB: todo!()
    if values.is_empty() {
        return None;
    }
    let barrier = Barrier::new(threads);
    // `Relaxed` is enough for these: the barrier orders every store before every load.
    let partial: Vec<_> = (0..threads).map(|_| AtomicI64::new(i64::MAX)).collect();

    // Only the barrier's leader gives a result.
    let work = |worker: usize| {
        // The shares differ in length by at most one. A worker with none still meets the others.
        let start = worker * values.len() / threads;
        let end = (worker + 1) * values.len() / threads;
        if let Some(&least) = values[start..end].iter().min() {
            partial[worker].store(least, Relaxed);
        }
        if barrier.wait() {
            partial.iter().map(|least| least.load(Relaxed)).min()
        } else {
            None
        }
    };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..threads)
            .map(|worker| scope.spawn(move || work(worker)))
            .collect();
        workers
            .into_iter()
            .find_map(|worker| worker.join().unwrap())
    })
    // END SOLUTION
}
