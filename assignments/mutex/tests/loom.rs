//! A second opinion from loom, which costs no points. `cargo test -p mutex loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.

use loom::cell::Cell;
use loom::thread;
use mutex::{Mutex, QueueMutex};
use std::sync::Arc;

/// Runs `work` on two threads. loom fails the test if they race on a `Cell`, or if one never wakes.
fn on_two_threads<T: 'static>(shared: T, work: fn(&T)) -> Arc<T> {
    let shared = Arc::new(shared);
    let other = thread::spawn({
        let shared = shared.clone();
        move || work(&shared)
    });
    work(&shared);
    other.join().unwrap();
    shared
}

#[test]
fn queue_excludes_and_hands_over() {
    loom::model(|| {
        let shared = on_two_threads((QueueMutex::new(), Cell::new(0)), |(mutex, count)| {
            mutex.lock().unwrap();
            count.set(count.get() + 1);
            mutex.unlock().unwrap();
        });
        assert_eq!(shared.1.get(), 2);
    });
}

#[test]
fn two_phase_excludes_and_wakes() {
    loom::model(|| {
        let mutex = on_two_threads(Mutex::new(Cell::new(0)), |mutex| {
            let count = mutex.lock();
            count.set(count.get() + 1);
        });
        assert_eq!(mutex.lock().get(), 2);
    });
}
