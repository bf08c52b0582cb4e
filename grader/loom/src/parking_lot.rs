//! The common methods of `parking_lot`'s `Mutex` and `Condvar`.

use crate::execution::doubt;
use crate::lock::{self, NO_CLOCK, WaitTimeoutResult};
use std::sync::PoisonError;
use std::time::Duration;

pub use lock::MutexGuard;

#[derive(Debug, Default)]
pub struct Mutex<T: ?Sized>(lock::Mutex<T>);

pub const fn const_mutex<T>(value: T) -> Mutex<T> {
    Mutex::new(value)
}

impl<T> Mutex<T> {
    pub const fn new(value: T) -> Self {
        Self(lock::Mutex::new(value))
    }

    pub fn into_inner(self) -> T {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: ?Sized> Mutex<T> {
    #[track_caller]
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[track_caller]
    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        self.0.try_lock().ok()
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

/// loom does not say whom a notify woke, so these notifies give no result.
#[derive(Debug, Default)]
pub struct Condvar(lock::Condvar);

impl Condvar {
    pub const fn new() -> Self {
        Self(lock::Condvar::new())
    }

    #[track_caller]
    pub fn notify_one(&self) {
        self.0.notify_one();
    }

    #[track_caller]
    pub fn notify_all(&self) {
        self.0.notify_all();
    }

    #[track_caller]
    pub fn wait<T: ?Sized>(&self, guard: &mut MutexGuard<'_, T>) {
        self.0.sleep(guard);
    }

    #[track_caller]
    pub fn wait_while<T: ?Sized>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        mut condition: impl FnMut(&mut T) -> bool,
    ) {
        while condition(guard) {
            self.wait(guard);
        }
    }

    #[track_caller]
    pub fn wait_for<T: ?Sized>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        _timeout: Duration,
    ) -> WaitTimeoutResult {
        doubt(NO_CLOCK);
        self.wait(guard);
        WaitTimeoutResult
    }
}
