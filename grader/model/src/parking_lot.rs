//! Stands in for `parking_lot`'s `Mutex` and `Condvar`.
//!
//! Waits return spuriously here too: the course promises no more of these than of std's.

pub mod rwlock;

use crate::record::Facility;
use crate::runtime::condvar::Mutexes;
use crate::runtime::{self, Binding, mutex};
use crate::sync;
use crate::time::Instant;
use std::marker::PhantomData;
use std::panic::Location;
use std::time::Duration;

pub type Mutex<T> = lock_api::Mutex<RawMutex, T>;
pub type MutexGuard<'a, T> = lock_api::MutexGuard<'a, RawMutex, T>;
pub type MappedMutexGuard<'a, T> = lock_api::MappedMutexGuard<'a, RawMutex, T>;

pub const fn const_mutex<T>(value: T) -> Mutex<T> {
    Mutex::new(value)
}

pub struct RawMutex(Binding);

/// Keeps a guard on its thread.
pub struct Held(PhantomData<*const ()>);

// SAFETY: it has no content.
unsafe impl Sync for Held {}

// SAFETY: the runtime lets one thread at a time hold a mutex.
unsafe impl lock_api::RawMutex for RawMutex {
    const INIT: Self = Self(Binding::new());

    type Guard = Held;

    #[track_caller]
    fn lock(&self) -> Held {
        runtime::uses(Facility::Mutex, Location::caller());
        mutex::lock(&self.0, Location::caller());
        Held(PhantomData)
    }

    #[track_caller]
    fn try_lock(&self) -> Option<Held> {
        runtime::uses(Facility::Mutex, Location::caller());
        mutex::try_lock(&self.0, Location::caller()).then_some(Held(PhantomData))
    }

    unsafe fn unlock(&self, _: Held) {
        mutex::unlock(&self.0);
    }

    #[track_caller]
    fn is_locked(&self) -> bool {
        mutex::is_locked(&self.0, Location::caller())
    }
}

// SAFETY: as above. No order is promised, so a fair unlock is a plain one.
unsafe impl lock_api::RawMutexFair for RawMutex {
    unsafe fn unlock_fair(&self, _: Held) {
        mutex::unlock(&self.0);
    }

    #[track_caller]
    unsafe fn bump(&self, _: &mut Held) {
        mutex::unlock(&self.0);
        mutex::lock(&self.0, Location::caller());
    }
}

// SAFETY: as above.
unsafe impl lock_api::RawMutexTimed for RawMutex {
    type Duration = Duration;
    type Instant = Instant;

    #[track_caller]
    fn try_lock_for(&self, timeout: Duration) -> Option<Held> {
        runtime::uses(Facility::Mutex, Location::caller());
        mutex::lock_within(&self.0, timeout, Location::caller()).then_some(Held(PhantomData))
    }

    #[track_caller]
    fn try_lock_until(&self, deadline: Instant) -> Option<Held> {
        self.try_lock_for(deadline - Instant::now())
    }
}

#[derive(Debug, Default)]
pub struct Condvar(sync::Condvar);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WaitTimeoutResult(bool);

impl WaitTimeoutResult {
    pub fn timed_out(self) -> bool {
        self.0
    }
}

impl Condvar {
    #[inline]
    #[track_caller]
    pub const fn new() -> Self {
        Self(sync::Condvar::new())
    }

    #[track_caller]
    pub fn notify_one(&self) -> bool {
        self.0.notify(false) > 0
    }

    #[track_caller]
    pub fn notify_all(&self) -> usize {
        self.0.notify(true)
    }

    #[track_caller]
    pub fn wait<T: ?Sized>(&self, guard: &mut MutexGuard<'_, T>) {
        self.sleep(guard, None);
    }

    #[track_caller]
    pub fn wait_for<T: ?Sized>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        timeout: Duration,
    ) -> WaitTimeoutResult {
        self.sleep(guard, Some(timeout))
    }

    #[track_caller]
    pub fn wait_until<T: ?Sized>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        deadline: Instant,
    ) -> WaitTimeoutResult {
        self.sleep(guard, Some(deadline - Instant::now()))
    }

    #[track_caller]
    pub fn wait_while<T: ?Sized, F: FnMut(&mut T) -> bool>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        mut condition: F,
    ) {
        while condition(guard) {
            self.wait(guard);
        }
    }

    #[track_caller]
    pub fn wait_while_for<T: ?Sized, F: FnMut(&mut T) -> bool>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        condition: F,
        timeout: Duration,
    ) -> WaitTimeoutResult {
        match Instant::now().checked_add(timeout) {
            Some(deadline) => self.wait_while_until(guard, condition, deadline),
            None => {
                self.wait_while(guard, condition);
                WaitTimeoutResult(false)
            }
        }
    }

    #[track_caller]
    pub fn wait_while_until<T: ?Sized, F: FnMut(&mut T) -> bool>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        mut condition: F,
        deadline: Instant,
    ) -> WaitTimeoutResult {
        while condition(guard) {
            if self.wait_until(guard, deadline).timed_out() {
                return WaitTimeoutResult(condition(guard));
            }
        }
        WaitTimeoutResult(false)
    }

    #[track_caller]
    fn sleep<T: ?Sized>(
        &self,
        guard: &MutexGuard<'_, T>,
        timeout: Option<Duration>,
    ) -> WaitTimeoutResult {
        // SAFETY: the wait holds the mutex again before it returns.
        let raw = unsafe { MutexGuard::mutex(guard).raw() };
        WaitTimeoutResult(self.0.sleep(&raw.0, Mutexes::One, timeout))
    }
}
