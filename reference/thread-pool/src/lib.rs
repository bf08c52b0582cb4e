//! A thread pool: a few threads that run many jobs.
//!
//! Build it from `Mutex`, `Condvar` and `std::thread`, with no channel. The pool is *idle* when
//! every job that it was given has finished. The handout is `handouts/src/thread-pool.md`.
//!
//! Check your work with `cargo test -p thread-pool`.

use std::collections::VecDeque;
// BEGIN SOLUTION
use std::panic::{self, AssertUnwindSafe};
// END SOLUTION
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, JoinHandle};

/// A job as the pool stores it. Each closure has a type of its own, and the box hides that.
type Job = Box<dyn FnOnce() + Send>;

/// Runs jobs on a fixed number of worker threads. It must be `Send` and `Sync`.
pub struct ThreadPool {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    monitor: Arc<Monitor>,
    workers: Vec<JoinHandle<()>>,
    // END SOLUTION
}
// BEGIN SOLUTION

/// What the pool shares with its workers.
#[derive(Default)]
struct Monitor {
    state: Mutex<State>,
    // One for each kind of waiter, so that a `notify_one` for a worker cannot go to a `join`.
    has_work: Condvar,
    became_idle: Condvar,
}

/// Each unfinished job is either in `queue` or counted in `running`.
#[derive(Default)]
struct State {
    queue: VecDeque<Job>,
    running: usize,
    /// No more jobs will come.
    closed: bool,
}

impl State {
    fn is_idle(&self) -> bool {
        self.queue.is_empty() && self.running == 0
    }
}

impl Monitor {
    /// The whole life of a worker.
    fn work(&self) {
        while let Some(job) = self.next_job() {
            // No lock is held, so a slow job stops nobody, and a panic poisons nothing.
            let _ = panic::catch_unwind(AssertUnwindSafe(job));
            self.finish_job();
        }
    }

    /// Blocks until there is a job. Gives `None` once the pool is closed and the queue is empty.
    fn next_job(&self) -> Option<Job> {
        let mut state = self.state.lock().unwrap();
        while state.queue.is_empty() && !state.closed {
            state = self.has_work.wait(state).unwrap();
        }
        let job = state.queue.pop_front()?;
        // In the same critical section, so that `join` never finds the job in neither place.
        state.running += 1;
        Some(job)
    }

    fn finish_job(&self) {
        let mut state = self.state.lock().unwrap();
        state.running -= 1;
        if state.is_idle() {
            self.became_idle.notify_all();
        }
    }
}
// END SOLUTION

impl ThreadPool {
    /// An idle pool that can run `workers` jobs at the same time.
    ///
    /// # Panics
    ///
    /// If `workers` is 0.
    pub fn new(workers: usize) -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        assert!(workers > 0, "a pool needs at least one worker");
        let monitor = Arc::new(Monitor::default());
        let start_worker = |_| {
            let monitor = Arc::clone(&monitor);
            thread::spawn(move || monitor.work())
        };
        let workers = (0..workers).map(start_worker).collect();
        Self { monitor, workers }
        // END SOLUTION
    }

    /// Has a worker run `job`. It never blocks. If the job panics, the pool keeps working.
    pub fn execute(&self, job: impl FnOnce() + Send + 'static) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut state = self.monitor.state.lock().unwrap();
        state.queue.push_back(Box::new(job));
        // One job needs one worker, and any of them will do.
        self.monitor.has_work.notify_one();
        // END SOLUTION
    }

    /// Blocks until the pool is idle. No job calls this on its own pool.
    pub fn join(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut state = self.monitor.state.lock().unwrap();
        while !state.is_idle() {
            state = self.monitor.became_idle.wait(state).unwrap();
        }
        // END SOLUTION
    }
}

impl Drop for ThreadPool {
    /// Lets the workers finish every job, and joins them. No job drops its own pool.
    fn drop(&mut self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut state = self.monitor.state.lock().unwrap();
        state.closed = true;
        self.monitor.has_work.notify_all();
        // The workers need the lock in order to finish.
        drop(state);

        for worker in self.workers.drain(..) {
            worker.join().expect("a worker catches every panic");
        }
        // END SOLUTION
    }
}
