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
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    held: AtomicBool,
    // END SOLUTION
}

impl TasLock {
    /// A free lock.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            held: AtomicBool::new(false),
        }
        // END SOLUTION
    }

    /// Spins until the caller holds the lock.
    pub fn lock(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        while !self.try_lock() {
            hint::spin_loop();
        }
        // END SOLUTION
    }

    /// Takes the lock if it is free, and says whether it did. It never waits.
    pub fn try_lock(&self) -> bool {
        // BEGIN SOLUTION
        // STUB: todo!()
        // Pairs with the release in `unlock`.
        !self.held.swap(true, Acquire)
        // END SOLUTION
    }

    /// Frees the lock, which the caller holds.
    pub fn unlock(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        self.held.store(false, Release);
        // END SOLUTION
    }
}

/// A test-and-test-and-set lock around a value.
///
/// After its first try, a waiter only reads the lock word for as long as the lock stays held.
pub struct SpinLock<T> {
    // BEGIN SOLUTION
    // STUB: // Add the lock word.
    locked: AtomicBool,
    // END SOLUTION
    value: UnsafeCell<T>,
}

// BEGIN SOLUTION
// STUB: // SAFETY: your code must make this true. Why is `T: Send` the right bound?
// SAFETY: only the holder reaches the value, so it moves between threads and is never shared.
// END SOLUTION
unsafe impl<T: Send> Sync for SpinLock<T> {}

/// Gives access to the value, and unlocks when it is dropped, on a panic too.
///
/// It may be `Sync` only if `T` is.
pub struct SpinGuard<'a, T> {
    lock: &'a SpinLock<T>,
    // BEGIN SOLUTION
    /// Sharing the guard shares the value, so it must be `Sync` only if `&mut T` is.
    borrow: PhantomData<&'a mut T>,
    // END SOLUTION
}

impl<T> SpinLock<T> {
    /// A free lock around `value`.
    pub fn new(value: T) -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            locked: AtomicBool::new(false),
            value: UnsafeCell::new(value),
        }
        // END SOLUTION
    }

    /// Spins until the caller holds the lock.
    pub fn lock(&self) -> SpinGuard<'_, T> {
        // BEGIN SOLUTION
        // STUB: todo!()
        loop {
            if let Some(guard) = self.try_lock() {
                return guard;
            }
            // Reads share the cache line. They order nothing: the next try does that.
            while self.locked.load(Relaxed) {
                hint::spin_loop();
            }
        }
        // END SOLUTION
    }

    /// Takes the lock if it is free. It never waits.
    pub fn try_lock(&self) -> Option<SpinGuard<'_, T>> {
        // BEGIN SOLUTION
        // STUB: todo!()
        // Pairs with the release in the guard's `drop`.
        if self.locked.swap(true, Acquire) {
            return None;
        }
        Some(SpinGuard {
            lock: self,
            borrow: PhantomData,
        })
        // END SOLUTION
    }

    /// Gives the value back.
    pub fn into_inner(self) -> T {
        // BEGIN SOLUTION
        // STUB: todo!()
        self.value.into_inner()
        // END SOLUTION
    }
}

impl<T> Deref for SpinGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // BEGIN SOLUTION
        // STUB: todo!()
        // SAFETY: a guard exists only while its thread holds the lock.
        unsafe { &*self.lock.value.get() }
        // END SOLUTION
    }
}

impl<T> DerefMut for SpinGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // BEGIN SOLUTION
        // STUB: todo!()
        // SAFETY: as in `deref`, and `&mut self` makes this the only borrow through the guard.
        unsafe { &mut *self.lock.value.get() }
        // END SOLUTION
    }
}

impl<T> Drop for SpinGuard<'_, T> {
    fn drop(&mut self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        self.lock.locked.store(false, Release);
        // END SOLUTION
    }
}

/// Adds `amount` to `cell` in one step, wrapping on overflow, and returns the old value.
///
/// Of the read-modify-write operations, only `compare_exchange` and `compare_exchange_weak` may
/// be used here. Any ordering will do.
pub fn fetch_add(cell: &AtomicUsize, amount: usize) -> usize {
    // BEGIN SOLUTION
    // STUB: todo!()
    let mut old = cell.load(Relaxed);
    loop {
        match cell.compare_exchange_weak(old, old.wrapping_add(amount), Relaxed, Relaxed) {
            Ok(_) => return old,
            Err(current) => old = current,
        }
    }
    // END SOLUTION
}

/// A lock that serves its waiters in the order in which they came.
pub struct TicketLock {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    next_ticket: AtomicUsize,
    /// The holder's ticket, or `next_ticket` while the lock is free. Only the holder writes it.
    now_serving: AtomicUsize,
    // END SOLUTION
}

impl TicketLock {
    /// A free lock.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            next_ticket: AtomicUsize::new(0),
            now_serving: AtomicUsize::new(0),
        }
        // END SOLUTION
    }

    /// Spins until everybody who came earlier has had a turn.
    pub fn lock(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        // The draw only has to be unique.
        let ticket = self.next_ticket.fetch_add(1, Relaxed);
        // Pairs with the release in `unlock`.
        while self.now_serving.load(Acquire) != ticket {
            hint::spin_loop();
        }
        // END SOLUTION
    }

    /// Passes the lock, which the caller holds, to the next in line.
    pub fn unlock(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        self.now_serving.fetch_add(1, Release);
        // END SOLUTION
    }
}

/// A queue lock: it serves its waiters in order, and no two of them spin on the same word.
pub struct McsLock {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    /// The last thread in line, or null while the lock is free.
    tail: AtomicPtr<Node>,
    // END SOLUTION
}
// BEGIN SOLUTION

/// A thread's place in line. It lives on that thread's stack, for the length of `with`.
struct Node {
    waiting: AtomicBool,
    next: AtomicPtr<Node>,
}

/// Holds the lock until it is dropped, so that a panic unlocks too.
struct Turn<'a> {
    lock: &'a McsLock,
    node: &'a Node,
}
// END SOLUTION

impl McsLock {
    /// A free lock.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            tail: AtomicPtr::new(ptr::null_mut()),
        }
        // END SOLUTION
    }

    /// Runs `critical` while holding the lock, and unlocks afterwards, on a panic too.
    pub fn with<R>(&self, critical: impl FnOnce() -> R) -> R {
        // BEGIN SOLUTION
        // STUB: todo!()
        let node = Node {
            waiting: AtomicBool::new(true),
            next: AtomicPtr::new(ptr::null_mut()),
        };
        let _turn = self.wait_in_line(&node);
        critical()
        // END SOLUTION
    }
    // BEGIN SOLUTION

    fn wait_in_line<'a>(&'a self, node: &'a Node) -> Turn<'a> {
        let me = ptr::from_ref(node).cast_mut();
        // Acquires from a holder who left the lock free, and releases our node to the next comer.
        let ahead = self.tail.swap(me, AcqRel);
        // SAFETY: a thread that is no longer the tail stays in `with` until its `next` is set.
        if let Some(ahead) = unsafe { ahead.as_ref() } {
            ahead.next.store(me, Release);
            while node.waiting.load(Acquire) {
                hint::spin_loop();
            }
        }
        Turn { lock: self, node }
    }
    // END SOLUTION
}
// BEGIN SOLUTION

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let me = ptr::from_ref(self.node).cast_mut();
        let tail = &self.lock.tail;
        if tail
            .compare_exchange(me, ptr::null_mut(), Release, Relaxed)
            .is_ok()
        {
            return;
        }
        // Somebody is behind us, but may not have said so yet.
        while self.node.next.load(Acquire).is_null() {
            hint::spin_loop();
        }
        let next = self.node.next.load(Relaxed);
        // SAFETY: that thread stays in `with` until this very store.
        unsafe { (*next).waiting.store(false, Release) };
    }
}
// END SOLUTION
