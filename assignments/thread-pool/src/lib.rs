//! A thread pool: a few threads that run many jobs.
//!
//! Build it from `Mutex`, `Condvar` and `std::thread`, with no channel. The pool is *idle* when
//! every job that it was given has finished. The handout is `handouts/src/thread-pool.md`.
//!
//! Check your work with `cargo test -p thread-pool`.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, JoinHandle};

/// A job as the pool stores it. Each closure has a type of its own, and the box hides that.
type Job = Box<dyn FnOnce() + Send>;

/// Runs jobs on a fixed number of worker threads. It must be `Send` and `Sync`.
pub struct ThreadPool {
    // Your fields go here.
}

impl ThreadPool {
    /// An idle pool that can run `workers` jobs at the same time.
    ///
    /// # Panics
    ///
    /// If `workers` is 0.
    pub fn new(workers: usize) -> Self {
        todo!()
    }

    /// Has a worker run `job`. It never blocks. If the job panics, the pool keeps working.
    pub fn execute(&self, job: impl FnOnce() + Send + 'static) {
        todo!()
    }

    /// Blocks until the pool is idle. No job calls this on its own pool.
    pub fn join(&self) {
        todo!()
    }
}

impl Drop for ThreadPool {
    /// Lets the workers finish every job, and joins them. No job drops its own pool.
    fn drop(&mut self) {
        todo!()
    }
}
