use std::cell::UnsafeCell;
use std::sync::{Condvar, Mutex, MutexGuard};

pub struct Barrier {
    lock: Mutex<()>,
    calls: UnsafeCell<u128>,
    threads: u128,
    /// Even and odd rounds sleep apart.
    ended: [Condvar; 2],
}

// SAFETY: the counter is touched only under the lock.
unsafe impl Sync for Barrier {}

impl Barrier {
    pub fn new(threads: usize) -> Self {
        assert!(threads > 0);
        Self {
            lock: Mutex::new(()),
            calls: UnsafeCell::new(0),
            threads: threads as u128,
            ended: Default::default(),
        }
    }

    fn outlast(&self, round: u128, held: MutexGuard<'_, ()>) {
        let ended = &self.ended[round as usize % 2];
        // SAFETY: the lock is held.
        if unsafe { *self.calls.get() } / self.threads == round {
            self.outlast(round, ended.wait(held).unwrap());
        } else {
            // Each thread that leaves wakes one more.
            ended.notify_one();
        }
    }

    pub fn wait(&self) -> bool {
        let held = self.lock.lock().unwrap();
        // SAFETY: the lock is held.
        let ticket = unsafe { self.calls.get().replace(*self.calls.get() + 1) };
        self.outlast(ticket / self.threads, held);
        ticket % self.threads == self.threads / 2
    }
}
