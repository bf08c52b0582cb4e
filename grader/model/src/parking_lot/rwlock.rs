//! Stands in for `parking_lot`'s `RwLock`, without upgrades and timeouts.

pub use crate::sync::raw_rwlock::RawRwLock;

use crate::record::Site;
use std::panic::Location;

pub type RwLock<T> = lock_api::RwLock<RawRwLock, T>;
pub type RwLockReadGuard<'a, T> = lock_api::RwLockReadGuard<'a, RawRwLock, T>;
pub type RwLockWriteGuard<'a, T> = lock_api::RwLockWriteGuard<'a, RawRwLock, T>;

pub const fn const_rwlock<T>(value: T) -> RwLock<T> {
    RwLock::new(value)
}

// SAFETY: the raw lock admits one writer, or any number of readers.
unsafe impl lock_api::RawRwLock for RawRwLock {
    const INIT: Self = Self::new();
    type SharedGuard = Site;
    type ExclusiveGuard = Site;

    #[track_caller]
    fn lock_shared(&self) -> Site {
        self.read(Location::caller());
        Location::caller()
    }

    #[track_caller]
    fn try_lock_shared(&self) -> Option<Site> {
        self.try_read(Location::caller())
            .then_some(Location::caller())
    }

    unsafe fn unlock_shared(&self, site: Site) {
        self.unlock(site);
    }

    #[track_caller]
    fn lock_exclusive(&self) -> Site {
        self.write(Location::caller());
        Location::caller()
    }

    #[track_caller]
    fn try_lock_exclusive(&self) -> Option<Site> {
        self.try_write(Location::caller())
            .then_some(Location::caller())
    }

    unsafe fn unlock_exclusive(&self, site: Site) {
        self.unlock(site);
    }

    #[track_caller]
    fn is_locked(&self) -> bool {
        self.holders(Location::caller()) != (false, false)
    }

    #[track_caller]
    fn is_locked_exclusive(&self) -> bool {
        self.holders(Location::caller()).1
    }
}

// SAFETY: no writer can get in between.
unsafe impl lock_api::RawRwLockDowngrade for RawRwLock {
    unsafe fn downgrade(&self, site: Site) -> Site {
        RawRwLock::downgrade(self, site);
        site
    }
}
