use super::poison::Poison;
use crate::record::Facility;
use crate::runtime::{self, Binding, Contents, mutex};
use crate::thread::panicking;
use std::cell::UnsafeCell;
use std::fmt;
use std::marker::PhantomData;
use std::mem::offset_of;
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::sync::{LockResult, TryLockError, TryLockResult};

pub struct Mutex<T: ?Sized> {
    pub(super) binding: Binding,
    pub(super) poison: Poison,
    value: UnsafeCell<T>,
}

// SAFETY: only the holder reaches the value.
unsafe impl<T: ?Sized + Send> Sync for Mutex<T> {}
impl<T: ?Sized> UnwindSafe for Mutex<T> {}
impl<T: ?Sized> RefUnwindSafe for Mutex<T> {}

impl<T> Mutex<T> {
    #[track_caller]
    pub const fn new(value: T) -> Self {
        runtime::makes(Facility::Mutex);
        Self {
            binding: Binding::named(Some(
                const { &Contents::of::<T>(offset_of!(Self, binding), offset_of!(Self, value)) },
            )),
            poison: Poison::new(),
            value: UnsafeCell::new(value),
        }
    }

    pub fn into_inner(self) -> LockResult<T> {
        self.poison.wrap(self.value.into_inner())
    }
}

impl<T: ?Sized> Mutex<T> {
    #[track_caller]
    pub fn lock(&self) -> LockResult<MutexGuard<'_, T>> {
        runtime::uses(Facility::Mutex, Location::caller());
        mutex::lock(&self.binding, Location::caller());
        self.guard()
    }

    #[track_caller]
    pub fn try_lock(&self) -> TryLockResult<MutexGuard<'_, T>> {
        runtime::uses(Facility::Mutex, Location::caller());
        match mutex::try_lock(&self.binding, Location::caller()) {
            true => Ok(self.guard()?),
            false => Err(TryLockError::WouldBlock),
        }
    }

    pub fn is_poisoned(&self) -> bool {
        self.poison.is_set()
    }

    pub fn clear_poison(&self) {
        self.poison.clear();
    }

    pub fn get_mut(&mut self) -> LockResult<&mut T> {
        self.poison.wrap(self.value.get_mut())
    }

    fn guard(&self) -> LockResult<MutexGuard<'_, T>> {
        self.poison.wrap(MutexGuard {
            lock: self,
            was_panicking: panicking(),
            not_send: PhantomData,
        })
    }
}

impl<T: Default> Default for Mutex<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> From<T> for Mutex<T> {
    #[track_caller]
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for Mutex<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Mutex");
        if mutex::try_lock(&self.binding, Location::caller()) {
            let guard = self
                .guard()
                .unwrap_or_else(std::sync::PoisonError::into_inner);
            fields.field("data", &&*guard);
        }
        fields
            .field("poisoned", &self.is_poisoned())
            .finish_non_exhaustive()
    }
}

#[must_use]
pub struct MutexGuard<'a, T: ?Sized + 'a> {
    pub(super) lock: &'a Mutex<T>,
    was_panicking: bool,
    not_send: PhantomData<*const ()>,
}

guard_traits!(mut MutexGuard);

impl<T: ?Sized> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.poison.on_unlock(self.was_panicking);
        mutex::unlock(&self.lock.binding);
    }
}
