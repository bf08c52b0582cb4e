use super::poison::Poison;
use super::raw_rwlock::RawRwLock;
use crate::record::{Facility, Site};
use crate::thread::panicking;
use std::cell::UnsafeCell;
use std::fmt;
use std::marker::PhantomData;
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::sync::{LockResult, TryLockError, TryLockResult};

pub struct RwLock<T: ?Sized> {
    raw: RawRwLock,
    poison: Poison,
    value: UnsafeCell<T>,
}

// SAFETY: readers share the value, and a writer is alone.
unsafe impl<T: ?Sized + Send + Sync> Sync for RwLock<T> {}
impl<T: ?Sized> UnwindSafe for RwLock<T> {}
impl<T: ?Sized> RefUnwindSafe for RwLock<T> {}

impl<T> RwLock<T> {
    pub const fn new(value: T) -> Self {
        crate::runtime::makes(Facility::RwLock);
        Self {
            raw: RawRwLock::new(),
            poison: Poison::new(),
            value: UnsafeCell::new(value),
        }
    }

    pub fn into_inner(self) -> LockResult<T> {
        self.poison.wrap(self.value.into_inner())
    }
}

impl<T: ?Sized> RwLock<T> {
    #[track_caller]
    pub fn read(&self) -> LockResult<RwLockReadGuard<'_, T>> {
        self.raw.read(Location::caller());
        self.poison.wrap(self.read_guard(Location::caller()))
    }

    #[track_caller]
    pub fn try_read(&self) -> TryLockResult<RwLockReadGuard<'_, T>> {
        if !self.raw.try_read(Location::caller()) {
            return Err(TryLockError::WouldBlock);
        }
        Ok(self.poison.wrap(self.read_guard(Location::caller()))?)
    }

    #[track_caller]
    pub fn write(&self) -> LockResult<RwLockWriteGuard<'_, T>> {
        self.raw.write(Location::caller());
        self.poison.wrap(self.write_guard(Location::caller()))
    }

    #[track_caller]
    pub fn try_write(&self) -> TryLockResult<RwLockWriteGuard<'_, T>> {
        if !self.raw.try_write(Location::caller()) {
            return Err(TryLockError::WouldBlock);
        }
        Ok(self.poison.wrap(self.write_guard(Location::caller()))?)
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

    fn read_guard(&self, site: Site) -> RwLockReadGuard<'_, T> {
        RwLockReadGuard {
            lock: self,
            site,
            not_send: PhantomData,
        }
    }

    fn write_guard(&self, site: Site) -> RwLockWriteGuard<'_, T> {
        RwLockWriteGuard {
            lock: self,
            site,
            was_panicking: panicking(),
            not_send: PhantomData,
        }
    }
}

impl<T: Default> Default for RwLock<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> From<T> for RwLock<T> {
    #[track_caller]
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for RwLock<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("RwLock");
        if self.raw.try_read(Location::caller()) {
            fields.field("data", &&*self.read_guard(Location::caller()));
        }
        fields
            .field("poisoned", &self.is_poisoned())
            .finish_non_exhaustive()
    }
}

#[must_use]
pub struct RwLockReadGuard<'a, T: ?Sized + 'a> {
    lock: &'a RwLock<T>,
    site: Site,
    not_send: PhantomData<*const ()>,
}

guard_traits!(RwLockReadGuard);

impl<T: ?Sized> Drop for RwLockReadGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.raw.unlock(self.site);
    }
}

#[must_use]
pub struct RwLockWriteGuard<'a, T: ?Sized + 'a> {
    lock: &'a RwLock<T>,
    site: Site,
    was_panicking: bool,
    not_send: PhantomData<*const ()>,
}

guard_traits!(mut RwLockWriteGuard);

impl<'a, T: ?Sized> RwLockWriteGuard<'a, T> {
    pub fn downgrade(guard: Self) -> RwLockReadGuard<'a, T> {
        let (lock, site) = (guard.lock, guard.site);
        std::mem::forget(guard);
        lock.raw.downgrade(site);
        lock.read_guard(site)
    }
}

impl<T: ?Sized> Drop for RwLockWriteGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.poison.on_unlock(self.was_panicking);
        self.lock.raw.unlock(self.site);
    }
}
