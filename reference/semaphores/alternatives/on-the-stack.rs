//! `parking_lot`, and a count that goes below zero. Each waiter's semaphore is on its stack, in a
//! list that only the caller's lock guards. The latest waiter is woken first.

use parking_lot::{Condvar, Mutex};
use std::cell::Cell;

pub struct Semaphore {
    /// The permits less the waiters, and the wakeups that are yet to be taken.
    counts: Mutex<(i128, usize)>,
    wakeup: Condvar,
}

impl Semaphore {
    pub fn new(permits: usize) -> Self {
        Self { counts: Mutex::new((permits as i128, 0)), wakeup: Condvar::new() }
    }

    pub fn acquire(&self) {
        let mut counts = self.counts.lock();
        counts.0 -= 1;
        if counts.0 < 0 {
            loop {
                self.wakeup.wait(&mut counts);
                if counts.1 > 0 {
                    break;
                }
            }
            counts.1 -= 1;
        }
    }

    pub fn try_acquire(&self) -> bool {
        match &mut *self.counts.lock() {
            (value @ 1.., _) => *value -= 1,
            _ => return false,
        }
        true
    }

    pub fn release(&self) {
        let mut counts = self.counts.lock();
        counts.0 += 1;
        if counts.0 <= 0 {
            counts.1 += 1;
            self.wakeup.notify_one();
        }
    }
}

struct Node {
    wakeup: Semaphore,
    below: *const Node,
}

pub struct SemCondvar {
    top: Cell<*const Node>,
}

unsafe impl Send for SemCondvar {}
unsafe impl Sync for SemCondvar {}

impl SemCondvar {
    pub fn new() -> Self {
        Self { top: Cell::new(std::ptr::null()) }
    }

    pub fn wait(&self, lock: &Semaphore) {
        let node = Node { wakeup: Semaphore::new(0), below: self.top.get() };
        self.top.set(&node);
        lock.release();
        node.wakeup.acquire();
        // The notifier holds the lock, so the node outlives its `release`.
        lock.acquire();
    }

    pub fn notify_one(&self) {
        if let Some(node) = unsafe { self.top.get().as_ref() } {
            self.top.set(node.below);
            node.wakeup.release();
        }
    }

    pub fn notify_all(&self) {
        if !self.top.get().is_null() {
            self.notify_one();
            self.notify_all();
        }
    }
}
