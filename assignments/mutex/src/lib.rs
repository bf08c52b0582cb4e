//! Mutexes that sleep: one that hands over in order, and one that spins first.
//!
//! Build each from atomics, `UnsafeCell`, `park` and `unpark`: no ready-made lock, condition
//! variable or channel, no `sleep` and no `park_timeout`. The handout is `handouts/src/mutex.md`.
//!
//! Check your work with `cargo test -p mutex`.

use std::cell::UnsafeCell;
use std::collections::VecDeque;
use std::hint;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::thread::{self, Thread, ThreadId};

/// The guard spinlock. It protects a mutex's queue, and is held for a few instructions at a time.
struct SpinLock<T> {
    // Bring your own from `spinlock`, in place of this outline.
    value: UnsafeCell<T>,
}

// SAFETY: only the holder reaches the value, so it moves between threads and is never shared.
unsafe impl<T: Send> Sync for SpinLock<T> {}

/// Gives access to the value, and unlocks when it is dropped.
struct SpinGuard<'a, T> {
    lock: &'a SpinLock<T>,
    borrow: PhantomData<&'a mut T>,
}

impl<T> SpinLock<T> {
    fn new(value: T) -> Self {
        todo!()
    }

    fn lock(&self) -> SpinGuard<'_, T> {
        todo!()
    }
}

/// A misuse of a [`QueueMutex`]. The call that gives it has changed nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LockError {
    /// `lock` was called by the holder.
    AlreadyHeld,
    /// `unlock` was called by a thread that is not the holder.
    NotOwner,
}

/// A mutex whose waiters sleep, and are served in the order in which they came.
pub struct QueueMutex {
    // Your fields go here.
}

impl QueueMutex {
    /// A free mutex.
    pub fn new() -> Self {
        todo!()
    }

    /// Parks until the caller holds the mutex. A stray `unpark` lets nobody in.
    ///
    /// # Errors
    ///
    /// [`LockError::AlreadyHeld`] if the caller holds it already.
    pub fn lock(&self) -> Result<(), LockError> {
        todo!()
    }

    /// Hands the mutex to the longest waiter, or frees it if nobody waits.
    ///
    /// # Errors
    ///
    /// [`LockError::NotOwner`] if the caller does not hold it.
    pub fn unlock(&self) -> Result<(), LockError> {
        todo!()
    }
}

/// A two-phase mutex around a value: a waiter spins for a short while, and then parks.
///
/// Newcomers may overtake the waiters.
pub struct Mutex<T> {
    // Add your fields.
    value: UnsafeCell<T>,
}

// SAFETY: your code must make this true.
unsafe impl<T: Send> Sync for Mutex<T> {}

/// Gives access to the value, and unlocks when it is dropped, on a panic too.
pub struct MutexGuard<'a, T> {
    mutex: &'a Mutex<T>,
    /// Sharing the guard shares the value, so it must be `Sync` only if `&mut T` is.
    access: PhantomData<&'a mut T>,
}

impl<T> Mutex<T> {
    /// A free mutex around `value`.
    pub fn new(value: T) -> Self {
        todo!()
    }

    /// Waits until the caller holds the mutex.
    ///
    /// Before it first parks, it looks at the lock at least twice and at most 1,000 times.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        todo!()
    }

    /// Takes the mutex if it is free. It never parks.
    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        todo!()
    }

    /// Gives the value back.
    pub fn into_inner(self) -> T {
        todo!()
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        todo!()
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        todo!()
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        todo!()
    }
}
