//! A second opinion from loom, which costs no points. `cargo test -p semaphores loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.

use loom::cell::Cell;
use loom::thread;
use semaphores::{SemCondvar, Semaphore};
use std::sync::Arc;

#[test]
fn semaphore_wakes_a_thread_for_each_permit() {
    loom::model(|| {
        let semaphore = Arc::new(Semaphore::new(0));
        let takers = [(); 2].map(|()| {
            let semaphore = semaphore.clone();
            thread::spawn(move || semaphore.acquire())
        });

        semaphore.release();
        semaphore.release();
        for taker in takers {
            taker.join().unwrap();
        }
        assert!(!semaphore.try_acquire(), "both permits were taken");
    });
}

#[test]
fn condvar_loses_no_wakeup() {
    loom::model(|| {
        let monitor = Arc::new((Semaphore::new(1), SemCondvar::new(), Cell::new(false)));
        let waiter = thread::spawn({
            let monitor = monitor.clone();
            move || {
                let (lock, changed, ready) = &*monitor;
                lock.acquire();
                while !ready.get() {
                    changed.wait(lock);
                }
                lock.release();
            }
        });

        let (lock, changed, ready) = &*monitor;
        lock.acquire();
        ready.set(true);
        changed.notify_one();
        lock.release();
        waiter.join().unwrap();
    });
}
