//! A second opinion from loom, which costs no points. `cargo test -p spinlock loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.

use loom::cell::Cell;
use loom::thread;
use spinlock::{McsLock, SpinLock, TasLock, TicketLock, fetch_add};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Runs `work` on two threads. loom fails the test if they race on a `Cell`.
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
fn tas_excludes() {
    loom::model(|| {
        let shared = on_two_threads((TasLock::new(), Cell::new(0)), |(lock, count)| {
            lock.lock();
            count.set(count.get() + 1);
            lock.unlock();
        });
        assert_eq!(shared.1.get(), 2);
    });
}

#[test]
fn ttas_excludes() {
    loom::model(|| {
        let lock = on_two_threads(SpinLock::new(Cell::new(0)), |lock| {
            let count = lock.lock();
            count.set(count.get() + 1);
        });
        assert_eq!(lock.lock().get(), 2);
    });
}

#[test]
fn fetch_add_loses_no_update() {
    loom::model(|| {
        let count = on_two_threads(AtomicUsize::new(0), |count| {
            fetch_add(count, 1);
        });
        assert_eq!(count.load(Relaxed), 2);
    });
}

#[test]
fn ticket_excludes() {
    loom::model(|| {
        let shared = on_two_threads((TicketLock::new(), Cell::new(0)), |(lock, count)| {
            lock.lock();
            count.set(count.get() + 1);
            lock.unlock();
        });
        assert_eq!(shared.1.get(), 2);
    });
}

#[test]
fn mcs_excludes() {
    loom::model(|| {
        let shared = on_two_threads((McsLock::new(), Cell::new(0)), |(lock, count)| {
            lock.with(|| count.set(count.get() + 1));
        });
        assert_eq!(shared.1.get(), 2);
    });
}
