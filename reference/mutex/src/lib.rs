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
    // BEGIN SOLUTION
    // STUB: // Bring your own from `spinlock`, in place of this outline.
    taken: AtomicBool,
    // END SOLUTION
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
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            taken: AtomicBool::new(false),
            value: UnsafeCell::new(value),
        }
        // END SOLUTION
    }

    fn lock(&self) -> SpinGuard<'_, T> {
        // BEGIN SOLUTION
        // STUB: todo!()
        // Pairs with the release in the guard's `drop`.
        while self.taken.swap(true, Acquire) {
            hint::spin_loop();
        }
        SpinGuard {
            lock: self,
            borrow: PhantomData,
        }
        // END SOLUTION
    }
}
// BEGIN SOLUTION

impl<T> Deref for SpinGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: a guard exists only while its thread holds the lock.
        unsafe { &*self.lock.value.get() }
    }
}

impl<T> DerefMut for SpinGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as in `deref`, and `&mut self` makes this the only borrow through the guard.
        unsafe { &mut *self.lock.value.get() }
    }
}

impl<T> Drop for SpinGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.taken.store(false, Release);
    }
}

/// A thread's place in a queue, good for one wakeup.
///
/// It is shared, since the waker still needs `thread` once the waiter is free to return.
struct Waiter {
    thread: Thread,
    /// `park` may return for no reason, so only this says that the wakeup has come.
    woken: AtomicBool,
}

impl Waiter {
    fn for_this_thread() -> Arc<Self> {
        Arc::new(Self {
            thread: thread::current(),
            woken: AtomicBool::new(false),
        })
    }

    fn sleep(&self) {
        // An `unpark` that comes between this test and `park` leaves a token, so it is not lost.
        while !self.woken.load(Acquire) {
            thread::park();
        }
    }

    fn wake(&self) {
        // Pairs with the acquire in `sleep`, which may see the flag and never park.
        self.woken.store(true, Release);
        self.thread.unpark();
    }
}
// END SOLUTION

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
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    line: SpinLock<Line>,
    // END SOLUTION
}
// BEGIN SOLUTION

struct Line {
    /// `None` only while nobody waits: a hand-off goes from one owner straight to the next.
    owner: Option<ThreadId>,
    waiters: VecDeque<Arc<Waiter>>,
}
// END SOLUTION

impl QueueMutex {
    /// A free mutex.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            line: SpinLock::new(Line {
                owner: None,
                waiters: VecDeque::new(),
            }),
        }
        // END SOLUTION
    }

    /// Parks until the caller holds the mutex. A stray `unpark` lets nobody in.
    ///
    /// # Errors
    ///
    /// [`LockError::AlreadyHeld`] if the caller holds it already.
    pub fn lock(&self) -> Result<(), LockError> {
        // BEGIN SOLUTION
        // STUB: todo!()
        let me = thread::current().id();
        let mut line = self.line.lock();
        if line.owner == Some(me) {
            return Err(LockError::AlreadyHeld);
        }
        if line.owner.is_none() {
            line.owner = Some(me);
            return Ok(());
        }
        // Under the same hold as the test, so the owner's `unlock` cannot miss us.
        let waiter = Waiter::for_this_thread();
        line.waiters.push_back(Arc::clone(&waiter));
        drop(line);
        waiter.sleep();
        Ok(())
        // END SOLUTION
    }

    /// Hands the mutex to the longest waiter, or frees it if nobody waits.
    ///
    /// # Errors
    ///
    /// [`LockError::NotOwner`] if the caller does not hold it.
    pub fn unlock(&self) -> Result<(), LockError> {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut line = self.line.lock();
        if line.owner != Some(thread::current().id()) {
            return Err(LockError::NotOwner);
        }
        let next = line.waiters.pop_front();
        // The waiter owns the mutex before it wakes, so a newcomer finds it held.
        line.owner = next.as_ref().map(|next| next.thread.id());
        drop(line);
        if let Some(next) = next {
            next.wake();
        }
        Ok(())
        // END SOLUTION
    }
}

// BEGIN SOLUTION
/// A holder that is running on another core often leaves within this many looks.
const SPINS: usize = 20;

// END SOLUTION
/// A two-phase mutex around a value: a waiter spins for a short while, and then parks.
///
/// Newcomers may overtake the waiters.
pub struct Mutex<T> {
    // BEGIN SOLUTION
    // STUB: // Add your fields.
    locked: AtomicBool,
    /// While anybody is in here, the mutex is held or a woken thread is on its way to try it.
    sleepers: SpinLock<VecDeque<Arc<Waiter>>>,
    // END SOLUTION
    value: UnsafeCell<T>,
}

// BEGIN SOLUTION
// STUB: // SAFETY: your code must make this true.
// SAFETY: only the holder reaches the value, so it moves between threads and is never shared.
// END SOLUTION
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
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            locked: AtomicBool::new(false),
            sleepers: SpinLock::new(VecDeque::new()),
            value: UnsafeCell::new(value),
        }
        // END SOLUTION
    }

    /// Waits until the caller holds the mutex.
    ///
    /// Before it first parks, it looks at the lock at least twice and at most 1,000 times.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        // BEGIN SOLUTION
        // STUB: todo!()
        for _ in 0..SPINS {
            if let Some(guard) = self.try_lock() {
                return guard;
            }
            hint::spin_loop();
        }
        loop {
            let mut sleepers = self.sleepers.lock();
            // If this try fails, the holder has yet to look at the queue, and will find us there.
            if let Some(guard) = self.try_lock() {
                return guard;
            }
            let waiter = Waiter::for_this_thread();
            sleepers.push_back(Arc::clone(&waiter));
            drop(sleepers);
            // The wakeup is only a chance to try again: a newcomer may be quicker.
            waiter.sleep();
        }
        // END SOLUTION
    }

    /// Takes the mutex if it is free. It never parks.
    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        // BEGIN SOLUTION
        // STUB: todo!()
        // Pairs with the release in the guard's `drop`.
        if self.locked.swap(true, Acquire) {
            return None;
        }
        Some(MutexGuard {
            mutex: self,
            access: PhantomData,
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

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // BEGIN SOLUTION
        // STUB: todo!()
        // SAFETY: a guard exists only while its thread holds the mutex.
        unsafe { &*self.mutex.value.get() }
        // END SOLUTION
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // BEGIN SOLUTION
        // STUB: todo!()
        // SAFETY: as in `deref`, and `&mut self` makes this the only borrow through the guard.
        unsafe { &mut *self.mutex.value.get() }
        // END SOLUTION
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        // Free it first: a thread that joins the queue after our look must find it free.
        self.mutex.locked.store(false, Release);
        let sleeper = self.mutex.sleepers.lock().pop_front();
        if let Some(sleeper) = sleeper {
            sleeper.wake();
        }
        // END SOLUTION
    }
}
