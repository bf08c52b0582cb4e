use std::cell::UnsafeCell;
use std::ops::{Deref, DerefMut};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU32, AtomicUsize, Ordering::SeqCst};

pub struct TasLock(AtomicU32);

impl TasLock {
    pub const fn new() -> Self {
        Self(AtomicU32::new(0))
    }

    pub fn lock(&self) {
        while self.0.compare_exchange_weak(0, 1, SeqCst, SeqCst).is_err() {}
    }

    pub fn try_lock(&self) -> bool {
        self.0.fetch_or(1, SeqCst) == 0
    }

    pub fn unlock(&self) {
        self.0.fetch_and(0, SeqCst);
    }
}

pub struct SpinLock<T> {
    busy: AtomicBool,
    value: UnsafeCell<T>,
}

unsafe impl<T: Send> Sync for SpinLock<T> {}

pub struct SpinGuard<'a, T> {
    busy: &'a AtomicBool,
    value: &'a mut T,
}

impl<T> SpinLock<T> {
    pub const fn new(value: T) -> Self {
        Self { busy: AtomicBool::new(false), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> SpinGuard<'_, T> {
        while self.busy.load(SeqCst) || self.busy.swap(true, SeqCst) {}
        self.guard()
    }

    pub fn try_lock(&self) -> Option<SpinGuard<'_, T>> {
        (!self.busy.load(SeqCst) && !self.busy.swap(true, SeqCst)).then(|| self.guard())
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }

    fn guard(&self) -> SpinGuard<'_, T> {
        SpinGuard { busy: &self.busy, value: unsafe { &mut *self.value.get() } }
    }
}

impl<T> Deref for SpinGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value
    }
}

impl<T> DerefMut for SpinGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.value
    }
}

impl<T> Drop for SpinGuard<'_, T> {
    fn drop(&mut self) {
        self.busy.store(false, SeqCst);
    }
}

pub fn fetch_add(cell: &AtomicUsize, amount: usize) -> usize {
    let old = cell.load(SeqCst);
    cell.compare_exchange(old, old.wrapping_add(amount), SeqCst, SeqCst).unwrap_or_else(|_| fetch_add(cell, amount))
}

pub struct TicketLock {
    drawn: AtomicUsize,
    served: AtomicUsize,
}

impl TicketLock {
    pub const fn new() -> Self {
        Self { drawn: AtomicUsize::new(0), served: AtomicUsize::new(0) }
    }

    pub fn lock(&self) {
        let mine = fetch_add(&self.drawn, 1);
        while self.served.load(SeqCst) != mine {}
    }

    pub fn unlock(&self) {
        self.served.store(self.served.load(SeqCst).wrapping_add(1), SeqCst);
    }
}

/// Each thread spins on its predecessor's flag, and then frees it.
pub struct McsLock(AtomicPtr<AtomicBool>);

fn flag(raised: bool) -> *mut AtomicBool {
    Box::into_raw(Box::new(AtomicBool::new(raised)))
}

impl McsLock {
    pub fn new() -> Self {
        Self(AtomicPtr::new(flag(false)))
    }

    pub fn with<R>(&self, critical: impl FnOnce() -> R) -> R {
        let mine = flag(true);
        let ahead = self.0.swap(mine, SeqCst);
        while unsafe { (*ahead).load(SeqCst) } {}
        drop(unsafe { Box::from_raw(ahead) });
        let result = panic::catch_unwind(AssertUnwindSafe(critical));
        unsafe { (*mine).store(false, SeqCst) };
        result.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

impl Drop for McsLock {
    fn drop(&mut self) {
        drop(unsafe { Box::from_raw(*self.0.get_mut()) });
    }
}
