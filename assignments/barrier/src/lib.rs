//! A barrier that can be used round after round, and a computation that meets at it.
//!
//! Build the barrier from a `Mutex` and one or more `Condvar`s. The handout is
//! `handouts/src/barrier.md`.
//!
//! Check your work with `cargo test -p barrier`.

use std::sync::{Condvar, Mutex};
use std::thread;

/// A meeting point for a fixed group of threads.
pub struct Barrier {
    // Your fields go here.
}

impl Barrier {
    /// A barrier for so many threads. They are the same threads in every round.
    ///
    /// # Panics
    ///
    /// If `threads` is 0.
    pub fn new(threads: usize) -> Self {
        todo!()
    }

    /// Blocks until all the threads have called it in this round. Each then sees what the others
    /// wrote before, and exactly one gets `true`.
    pub fn wait(&self) -> bool {
        todo!()
    }
}

/// The least of the values, or `None` if there are none. `threads` is at least 1.
///
/// Given at least `threads` values, it runs on `threads` threads, of which the caller may be one.
/// Each of them calls [`Barrier::wait`]. The partial results may be kept in atomics.
pub fn parallel_min(values: &[i64], threads: usize) -> Option<i64> {
    todo!()
}
