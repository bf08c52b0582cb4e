use super::monitor::Monitor;
use super::poison::Poison;
use crate::record::{Facility, Site};
use crate::thread::panicking;
use std::cell::UnsafeCell;
use std::fmt;
use std::marker::PhantomData;
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::sync::{LockResult, TryLockError, TryLockResult};

/// In place of a count of readers.
const WRITER: usize = usize::MAX;

pub struct RwLock<T: ?Sized> {
    holders: Monitor<usize>,
    poison: Poison,
    value: UnsafeCell<T>,
}

// SAFETY: readers share the value, and a writer is alone.
unsafe impl<T: ?Sized + Send + Sync> Sync for RwLock<T> {}
impl<T: ?Sized> UnwindSafe for RwLock<T> {}
impl<T: ?Sized> RefUnwindSafe for RwLock<T> {}

fn admit_reader(holders: &mut usize) -> Option<()> {
    (*holders != WRITER).then(|| *holders += 1)
}

fn admit_writer(holders: &mut usize) -> Option<()> {
    (*holders == 0).then(|| *holders = WRITER)
}

impl<T> RwLock<T> {
    pub const fn new(value: T) -> Self {
        crate::runtime::makes(Facility::RwLock);
        Self {
            holders: Monitor::new(Facility::RwLock, 0),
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
        self.holders.when(Location::caller(), admit_reader);
        self.poison.wrap(self.read_guard(Location::caller()))
    }

    #[track_caller]
    pub fn try_read(&self) -> TryLockResult<RwLockReadGuard<'_, T>> {
        self.holders
            .update(Location::caller(), admit_reader)
            .ok_or(TryLockError::WouldBlock)?;
        Ok(self.poison.wrap(self.read_guard(Location::caller()))?)
    }

    #[track_caller]
    pub fn write(&self) -> LockResult<RwLockWriteGuard<'_, T>> {
        self.holders.when(Location::caller(), admit_writer);
        self.poison.wrap(self.write_guard(Location::caller()))
    }

    #[track_caller]
    pub fn try_write(&self) -> TryLockResult<RwLockWriteGuard<'_, T>> {
        self.holders
            .update(Location::caller(), admit_writer)
            .ok_or(TryLockError::WouldBlock)?;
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
        f.debug_struct("RwLock").finish_non_exhaustive()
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
        self.lock.holders.update(self.site, |holders| *holders -= 1);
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
        lock.holders.update(site, |holders| *holders = 1);
        lock.read_guard(site)
    }
}

impl<T: ?Sized> Drop for RwLockWriteGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.poison.on_unlock(self.was_panicking);
        self.lock.holders.update(self.site, |holders| *holders = 0);
    }
}
