//! A semaphore made of a monitor, and a condition variable made of semaphores.
//!
//! Build `Semaphore` from a `Mutex` and a `Condvar`. `SemCondvar` may sleep only in
//! `Semaphore::acquire`. The handout is `handouts/src/semaphores.md`.
//!
//! Check your work with `cargo test -p semaphores`.

// BEGIN SOLUTION
// STUB: use std::sync::{Condvar, Mutex};
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex};
// END SOLUTION

/// A count of permits. It has no owner and no upper limit.
pub struct Semaphore {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    permits: Mutex<usize>,
    released: Condvar,
    // END SOLUTION
}

impl Semaphore {
    /// A semaphore that starts with so many permits, which may be none.
    pub fn new(permits: usize) -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            permits: Mutex::new(permits),
            released: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Takes a permit, and blocks while there is none.
    pub fn acquire(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut permits = self.permits.lock().unwrap();
        while *permits == 0 {
            permits = self.released.wait(permits).unwrap();
        }
        *permits -= 1;
        // END SOLUTION
    }

    /// Takes a permit if there is one, and says whether it did. It never waits for one.
    pub fn try_acquire(&self) -> bool {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut permits = self.permits.lock().unwrap();
        if *permits == 0 {
            return false;
        }
        *permits -= 1;
        true
        // END SOLUTION
    }

    /// Adds a permit. Any thread may call it.
    pub fn release(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut permits = self.permits.lock().unwrap();
        *permits += 1;
        // Every time: a sleeper that was woken for an earlier permit may not have taken it yet.
        self.released.notify_one();
        // END SOLUTION
    }
}

/// A condition variable whose lock is a one-permit [`Semaphore`].
///
/// The caller of each method holds that lock. A notify with no waiter is forgotten, and a later
/// waiter cannot steal a wakeup. A `Mutex` may guard the bookkeeping.
pub struct SemCondvar {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    /// A semaphore for each waiter that has not been notified. Nobody else ever acquires it, so
    /// a wakeup can be neither stolen nor left over.
    waiters: Mutex<VecDeque<Arc<Semaphore>>>,
    // END SOLUTION
}

impl SemCondvar {
    /// A condition variable with no waiters.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            waiters: Mutex::new(VecDeque::new()),
        }
        // END SOLUTION
    }

    /// Gives up `lock` and sleeps, in one step. It returns only once notified, holding `lock`.
    pub fn wait(&self, lock: &Semaphore) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let wakeup = Arc::new(Semaphore::new(0));
        // Before the lock goes, so that the next notifier finds us.
        self.waiters.lock().unwrap().push_back(Arc::clone(&wakeup));
        lock.release();
        // A notify that comes just here is not lost: the semaphore remembers it.
        wakeup.acquire();
        lock.acquire();
        // END SOLUTION
    }

    /// Wakes exactly one of the threads that wait now, if there is any.
    pub fn notify_one(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let oldest = self.waiters.lock().unwrap().pop_front();
        if let Some(wakeup) = oldest {
            wakeup.release();
        }
        // END SOLUTION
    }

    /// Wakes all of the threads that wait now.
    pub fn notify_all(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let all = std::mem::take(&mut *self.waiters.lock().unwrap());
        for wakeup in all {
            wakeup.release();
        }
        // END SOLUTION
    }
}
