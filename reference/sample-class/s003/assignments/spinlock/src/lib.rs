use core::cell::UnsafeCell;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::ptr::null_mut;
use core::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize, fence};
use crossbeam::utils::{Backoff, CachePadded};

fn spin_until(mut done: impl FnMut() -> bool) {
    let backoff = Backoff::new();
    while !done() {
        backoff.snooze();
    }
    fence(Acquire);
}

#[derive(Default)]
pub struct TasLock(CachePadded<AtomicBool>);

impl TasLock {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn lock(&self) {
        spin_until(|| !self.0.load(Relaxed) && !self.0.swap(true, Relaxed));
    }

    pub fn try_lock(&self) -> bool {
        let won = self.0.compare_exchange(false, true, Relaxed, Relaxed).is_ok();
        fence(Acquire);
        won
    }

    pub fn unlock(&self) {
        fence(Release);
        self.0.store(false, Relaxed);
    }
}

pub struct SpinLock<T: ?Sized>(TasLock, UnsafeCell<T>);

unsafe impl<T: ?Sized + Send> Sync for SpinLock<T> {}

pub struct SpinGuard<'a, T: ?Sized>(&'a SpinLock<T>, PhantomData<*mut ()>);

impl<T> SpinLock<T> {
    pub fn new(value: T) -> Self {
        Self(TasLock::new(), value.into())
    }

    pub fn lock(&self) -> SpinGuard<'_, T> {
        self.0.lock();
        SpinGuard(self, PhantomData)
    }

    pub fn try_lock(&self) -> Option<SpinGuard<'_, T>> {
        self.0.try_lock().then(|| SpinGuard(self, PhantomData))
    }

    pub fn into_inner(self) -> T {
        self.1.into_inner()
    }
}

impl<T: ?Sized> Deref for SpinGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        unsafe { &*self.0.1.get() }
    }
}

impl<T: ?Sized> DerefMut for SpinGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        unsafe { &mut *self.0.1.get() }
    }
}

impl<T: ?Sized> Drop for SpinGuard<'_, T> {
    fn drop(&mut self) {
        self.0.0.unlock();
    }
}

pub fn fetch_add(cell: &AtomicUsize, amount: usize) -> usize {
    // The first try is a guess, which costs no load.
    let mut guess = 0;
    while let Err(actual) = cell.compare_exchange_weak(guess, guess.wrapping_add(amount), Relaxed, Relaxed) {
        guess = actual;
    }
    guess
}

/// Both counters in one word: tickets drawn above, tickets served below.
pub struct TicketLock(AtomicU64);

impl TicketLock {
    pub fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    pub fn lock(&self) {
        let ticket = self.0.fetch_add(1 << 32, Relaxed) >> 32;
        spin_until(|| self.0.load(Relaxed) & 0xffff_ffff == ticket);
    }

    pub fn unlock(&self) {
        fence(Release);
        self.0.fetch_add(1, Relaxed);
    }
}

#[derive(Default)]
struct Node {
    go: AtomicBool,
    next: AtomicPtr<Node>,
}

pub struct McsLock(AtomicPtr<Node>);

struct Exit<'a>(&'a McsLock, Box<Node>);

impl Exit<'_> {
    fn me(&self) -> *mut Node {
        (&raw const *self.1).cast_mut()
    }
}

impl Drop for Exit<'_> {
    fn drop(&mut self) {
        if self.1.next.load(Acquire).is_null() {
            if self.0.0.compare_exchange(self.me(), null_mut(), Release, Relaxed).is_ok() {
                return;
            }
            spin_until(|| !self.1.next.load(Relaxed).is_null());
        }
        fence(Release);
        unsafe { (*self.1.next.load(Relaxed)).go.store(true, Relaxed) };
    }
}

impl McsLock {
    pub fn new() -> Self {
        Self(AtomicPtr::default())
    }

    pub fn with<R>(&self, critical: impl FnOnce() -> R) -> R {
        let exit = Exit(self, Box::default());
        let ahead = self.0.swap(exit.me(), AcqRel);
        if !ahead.is_null() {
            unsafe { (*ahead).next.store(exit.me(), Release) };
            spin_until(|| exit.1.go.load(Relaxed));
        }
        critical()
    }
}
