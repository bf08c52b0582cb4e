//! `std`'s `Mutex` and `Condvar`. A panic ends a loom test, so nothing is ever poisoned.

use crate::execution::{Binding, doubt};
use std::cell::{Cell, UnsafeCell};
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{LockResult, TryLockError, TryLockResult};
use std::time::Duration;

pub const NO_CLOCK: &str = "the answer waits with a timeout, and in loom no time passes";

#[derive(Default)]
struct RawMutex {
    mutex: loom::sync::Mutex<()>,
    held: Cell<Option<loom::sync::MutexGuard<'static, ()>>>,
}

#[derive(Default)]
pub struct Mutex<T: ?Sized> {
    raw: Binding<RawMutex>,
    value: UnsafeCell<T>,
}

// SAFETY: only the holder reaches the value.
unsafe impl<T: ?Sized + Send> Sync for Mutex<T> {}
impl<T: ?Sized> RefUnwindSafe for Mutex<T> {}
impl<T: ?Sized> UnwindSafe for Mutex<T> {}

pub struct MutexGuard<'a, T: ?Sized> {
    mutex: &'a Mutex<T>,
    access: PhantomData<&'a mut T>,
}

impl<T> Mutex<T> {
    pub const fn new(value: T) -> Self {
        Self {
            raw: Binding::new(),
            value: UnsafeCell::new(value),
        }
    }

    pub fn into_inner(self) -> LockResult<T> {
        Ok(self.value.into_inner())
    }
}

impl RawMutex {
    #[track_caller]
    fn lock(&'static self) {
        let held = self.mutex.lock();
        self.held.set(held.ok());
    }

    #[track_caller]
    fn try_lock(&'static self) -> bool {
        // If another thread took the mutex at this point, loom would block this one.
        loom::stop_exploring();
        let held = self.mutex.try_lock();
        loom::explore();
        match held {
            Ok(held) => self.held.set(Some(held)),
            Err(_) => {
                // The caller may try again at once.
                loom::thread::yield_now();
                return false;
            }
        }
        true
    }
}

impl<T: ?Sized> Mutex<T> {
    #[track_caller]
    pub fn lock(&self) -> LockResult<MutexGuard<'_, T>> {
        self.raw().lock();
        Ok(self.guard())
    }

    #[track_caller]
    pub fn try_lock(&self) -> TryLockResult<MutexGuard<'_, T>> {
        let guard = self.raw().try_lock().then(|| self.guard());
        guard.ok_or(TryLockError::WouldBlock)
    }

    pub fn get_mut(&mut self) -> LockResult<&mut T> {
        Ok(self.value.get_mut())
    }

    pub fn is_poisoned(&self) -> bool {
        false
    }

    pub fn clear_poison(&self) {}

    fn raw(&self) -> &'static RawMutex {
        self.raw.get(RawMutex::default)
    }

    fn guard(&self) -> MutexGuard<'_, T> {
        MutexGuard {
            mutex: self,
            access: PhantomData,
        }
    }
}

impl<T> From<T> for Mutex<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: ?Sized> fmt::Debug for Mutex<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mutex").finish_non_exhaustive()
    }
}

impl<T: ?Sized> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: a guard exists only while its thread holds the mutex.
        unsafe { &*self.mutex.value.get() }
    }
}

impl<T: ?Sized> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as in `deref`, and `&mut self` makes this the only borrow through the guard.
        unsafe { &mut *self.mutex.value.get() }
    }
}

impl<T: ?Sized> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        drop(self.mutex.raw.latest().map(|raw| raw.held.take()));
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for MutexGuard<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[derive(Debug, Default)]
pub struct Condvar(Binding<loom::sync::Condvar>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WaitTimeoutResult;

impl WaitTimeoutResult {
    pub fn timed_out(&self) -> bool {
        false
    }
}

impl Condvar {
    pub const fn new() -> Self {
        Self(Binding::new())
    }

    #[track_caller]
    pub fn notify_one(&self) {
        self.raw().notify_one();
    }

    #[track_caller]
    pub fn notify_all(&self) {
        self.raw().notify_all();
    }

    #[track_caller]
    pub fn wait<'a, T>(&self, mut guard: MutexGuard<'a, T>) -> LockResult<MutexGuard<'a, T>> {
        self.sleep(&mut guard);
        Ok(guard)
    }

    #[track_caller]
    pub fn wait_while<'a, T>(
        &self,
        mut guard: MutexGuard<'a, T>,
        mut condition: impl FnMut(&mut T) -> bool,
    ) -> LockResult<MutexGuard<'a, T>> {
        while condition(&mut guard) {
            self.sleep(&mut guard);
        }
        Ok(guard)
    }

    #[track_caller]
    pub fn wait_timeout<'a, T>(
        &self,
        mut guard: MutexGuard<'a, T>,
        _timeout: Duration,
    ) -> LockResult<(MutexGuard<'a, T>, WaitTimeoutResult)> {
        doubt(NO_CLOCK);
        self.sleep(&mut guard);
        Ok((guard, WaitTimeoutResult))
    }

    #[track_caller]
    pub fn wait_timeout_while<'a, T>(
        &self,
        mut guard: MutexGuard<'a, T>,
        _timeout: Duration,
        mut condition: impl FnMut(&mut T) -> bool,
    ) -> LockResult<(MutexGuard<'a, T>, WaitTimeoutResult)> {
        while condition(&mut guard) {
            doubt(NO_CLOCK);
            self.sleep(&mut guard);
        }
        Ok((guard, WaitTimeoutResult))
    }

    #[track_caller]
    pub(crate) fn sleep<T: ?Sized>(&self, guard: &mut MutexGuard<'_, T>) {
        let raw = guard.mutex.raw();
        let held = raw.held.take().expect("the guard holds the mutex");
        let held = self.raw().wait(held);
        raw.held.set(held.ok());
    }

    fn raw(&self) -> &'static loom::sync::Condvar {
        self.0.get(loom::sync::Condvar::new)
    }
}
