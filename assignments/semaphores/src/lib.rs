//! A semaphore made of a monitor, and a condition variable made of semaphores.
//!
//! Build `Semaphore` from a `Mutex` and a `Condvar`. `SemCondvar` may sleep only in
//! `Semaphore::acquire`. The handout is `handouts/src/semaphores.md`.
//!
//! Check your work with `cargo test -p semaphores`.

use std::sync::{Condvar, Mutex};

/// A count of permits. It has no owner and no upper limit.
pub struct Semaphore {
    // Your fields go here.
}

impl Semaphore {
    /// A semaphore that starts with so many permits, which may be none.
    pub fn new(permits: usize) -> Self {
        todo!()
    }

    /// Takes a permit, and blocks while there is none.
    pub fn acquire(&self) {
        todo!()
    }

    /// Takes a permit if there is one, and says whether it did. It never waits for one.
    pub fn try_acquire(&self) -> bool {
        todo!()
    }

    /// Adds a permit. Any thread may call it.
    pub fn release(&self) {
        todo!()
    }
}

/// A condition variable whose lock is a one-permit [`Semaphore`].
///
/// The caller of each method holds that lock. A notify with no waiter is forgotten, and a later
/// waiter cannot steal a wakeup. A `Mutex` may guard the bookkeeping.
pub struct SemCondvar {
    // Your fields go here.
}

impl SemCondvar {
    /// A condition variable with no waiters.
    pub fn new() -> Self {
        todo!()
    }

    /// Gives up `lock` and sleeps, in one step. It returns only once notified, holding `lock`.
    pub fn wait(&self, lock: &Semaphore) {
        todo!()
    }

    /// Wakes exactly one of the threads that wait now, if there is any.
    pub fn notify_one(&self) {
        todo!()
    }

    /// Wakes all of the threads that wait now.
    pub fn notify_all(&self) {
        todo!()
    }
}
