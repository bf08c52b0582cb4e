//! A second opinion from loom, which costs no points. `cargo test -p thread-pool loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.
//! In loom every thread must end, so each of these tests needs your `drop`.

use loom::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use loom::sync::mpsc;
use std::sync::Arc;
use thread_pool::ThreadPool;

/// Gives the pool two jobs that each add 1. The count is `Relaxed`, so only the pool orders it.
fn count_to_two(pool: &ThreadPool) -> Arc<AtomicUsize> {
    let count = Arc::new(AtomicUsize::new(0));
    for _ in 0..2 {
        let count = count.clone();
        pool.execute(move || _ = count.fetch_add(1, Relaxed));
    }
    count
}

#[test]
fn execute_runs_jobs_in_parallel() {
    loom::model(|| {
        let pool = ThreadPool::new(2);
        let (to_first, from_second) = mpsc::channel();
        let (to_main, from_first) = mpsc::channel();
        pool.execute(move || to_main.send(from_second.recv().unwrap()).unwrap());
        pool.execute(move || to_first.send(42).unwrap());
        assert_eq!(from_first.recv().unwrap(), 42);
    });
}

#[test]
fn join_waits_for_every_job() {
    loom::model(|| {
        let pool = ThreadPool::new(1);
        let count = count_to_two(&pool);
        pool.join();
        assert_eq!(count.load(Relaxed), 2);
    });
}

#[test]
fn drop_finishes_the_queue() {
    loom::model(|| {
        let pool = ThreadPool::new(1);
        let count = count_to_two(&pool);
        drop(pool);
        assert_eq!(count.load(Relaxed), 2);
    });
}
