//! Spinlocks: test-and-set, test-and-test-and-set, ticket and MCS.
//!
//! Build each from atomics alone: no ready-made lock, condition variable or channel, no `park`
//! and no `sleep`. The handout is `handouts/src/spinlock.md`.
//!
//! Check your work with `cargo test -p spinlock`.

use std::cell::UnsafeCell;
use std::hint;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

/// A test-and-set lock. One thread holds it at a time, and sees the last holder's writes.
pub struct TasLock {
    // Your fields go here.
}

impl TasLock {
    /// A free lock.
    pub fn new() -> Self {
        todo!()
    }

    /// Spins until the caller holds the lock.
    pub fn lock(&self) {
        todo!()
    }

    /// Takes the lock if it is free, and says whether it did. It never waits.
    pub fn try_lock(&self) -> bool {
        todo!()
    }

    /// Frees the lock, which the caller holds.
    pub fn unlock(&self) {
        todo!()
    }
}

/// A test-and-test-and-set lock around a value.
///
/// After its first try, a waiter only reads the lock word for as long as the lock stays held.
pub struct SpinLock<T> {
    // Add the lock word.
    value: UnsafeCell<T>,
}

// SAFETY: your code must make this true. Why is `T: Send` the right bound?
unsafe impl<T: Send> Sync for SpinLock<T> {}

/// Gives access to the value, and unlocks when it is dropped, on a panic too.
///
/// It may be `Sync` only if `T` is.
pub struct SpinGuard<'a, T> {
    lock: &'a SpinLock<T>,
}

impl<T> SpinLock<T> {
    /// A free lock around `value`.
    pub fn new(value: T) -> Self {
        todo!()
    }

    /// Spins until the caller holds the lock.
    pub fn lock(&self) -> SpinGuard<'_, T> {
        todo!()
    }

    /// Takes the lock if it is free. It never waits.
    pub fn try_lock(&self) -> Option<SpinGuard<'_, T>> {
        todo!()
    }

    /// Gives the value back.
    pub fn into_inner(self) -> T {
        todo!()
    }
}

impl<T> Deref for SpinGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        todo!()
    }
}

impl<T> DerefMut for SpinGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        todo!()
    }
}

impl<T> Drop for SpinGuard<'_, T> {
    fn drop(&mut self) {
        todo!()
    }
}

/// Adds `amount` to `cell` in one step, wrapping on overflow, and returns the old value.
///
/// Of the read-modify-write operations, only `compare_exchange` and `compare_exchange_weak` may
/// be used here. Any ordering will do.
pub fn fetch_add(cell: &AtomicUsize, amount: usize) -> usize {
    todo!()
}

/// A lock that serves its waiters in the order in which they came.
pub struct TicketLock {
    // Your fields go here.
}

impl TicketLock {
    /// A free lock.
    pub fn new() -> Self {
        todo!()
    }

    /// Spins until everybody who came earlier has had a turn.
    pub fn lock(&self) {
        todo!()
    }

    /// Passes the lock, which the caller holds, to the next in line.
    pub fn unlock(&self) {
        todo!()
    }
}

/// A queue lock: it serves its waiters in order, and no two of them spin on the same word.
pub struct McsLock {
    // Your fields go here.
}

impl McsLock {
    /// A free lock.
    pub fn new() -> Self {
        todo!()
    }

    /// Runs `critical` while holding the lock, and unlocks afterwards, on a panic too.
    pub fn with<R>(&self, critical: impl FnOnce() -> R) -> R {
        todo!()
    }
}
