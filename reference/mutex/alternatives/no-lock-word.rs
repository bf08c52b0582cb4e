//! As in C: a guard that is locked by hand, with fences, beside plain fields. There is no lock
//! word, the first phase has two looks, and recursion stands for loops.

use std::cell::{Cell, UnsafeCell};
use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering::*, fence};
use std::thread::{self, Thread, ThreadId};

struct Guard(AtomicBool);

impl Guard {
    fn acquire(&self) {
        while self.0.load(Relaxed) || self.0.swap(true, Relaxed) {}
        fence(Acquire);
    }

    fn release(&self) {
        fence(Release);
        self.0.store(false, Relaxed);
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LockError {
    AlreadyHeld,
    NotOwner,
}

pub struct QueueMutex {
    guard: Guard,
    owner: Cell<Option<ThreadId>>,
    queue: UnsafeCell<VecDeque<Thread>>,
}

unsafe impl Sync for QueueMutex {}

impl QueueMutex {
    pub const fn new() -> Self {
        Self {
            guard: Guard(AtomicBool::new(false)),
            owner: Cell::new(None),
            queue: UnsafeCell::new(VecDeque::new()),
        }
    }

    pub fn lock(&self) -> Result<(), LockError> {
        let me = thread::current();
        self.guard.acquire();
        match self.owner.get() {
            None => self.owner.set(Some(me.id())),
            Some(owner) if owner == me.id() => {
                self.guard.release();
                return Err(LockError::AlreadyHeld);
            }
            Some(_) => {
                unsafe { (*self.queue.get()).push_back(me.clone()) };
                self.doze(me.id());
            }
        }
        self.guard.release();
        Ok(())
    }

    /// It is entered and left with the guard held.
    fn doze(&self, me: ThreadId) {
        self.guard.release();
        thread::park();
        self.guard.acquire();
        if self.owner.get() != Some(me) {
            self.doze(me);
        }
    }

    pub fn unlock(&self) -> Result<(), LockError> {
        self.guard.acquire();
        let mine = self.owner.get() == Some(thread::current().id());
        if mine {
            let next = unsafe { (*self.queue.get()).pop_front() };
            next.iter().for_each(|next| next.unpark());
            self.owner.set(next.map(|next| next.id()));
        }
        self.guard.release();
        mine.then_some(()).ok_or(LockError::NotOwner)
    }
}

pub struct Mutex<T> {
    guard: Guard,
    held: Cell<bool>,
    parked: UnsafeCell<Vec<Thread>>,
    value: UnsafeCell<T>,
}

unsafe impl<T: Send> Sync for Mutex<T> {}

pub struct MutexGuard<'a, T> {
    mutex: &'a Mutex<T>,
    access: PhantomData<&'a mut T>,
}

impl<T> Mutex<T> {
    pub const fn new(value: T) -> Self {
        Self {
            guard: Guard(AtomicBool::new(false)),
            held: Cell::new(false),
            parked: UnsafeCell::new(Vec::new()),
            value: UnsafeCell::new(value),
        }
    }

    fn look(&self, or_enlist: bool) -> Option<MutexGuard<'_, T>> {
        self.guard.acquire();
        let was_held = self.held.replace(true);
        if was_held && or_enlist {
            unsafe { (*self.parked.get()).push(thread::current()) };
        }
        self.guard.release();
        (!was_held).then(|| MutexGuard { mutex: self, access: PhantomData })
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.look(false).unwrap_or_else(|| self.second_phase())
    }

    fn second_phase(&self) -> MutexGuard<'_, T> {
        match self.look(true) {
            Some(guard) => guard,
            None => {
                thread::park();
                self.second_phase()
            }
        }
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        self.look(false)
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        self.mutex.guard.acquire();
        self.mutex.held.set(false);
        let everybody = unsafe { std::mem::take(&mut *self.mutex.parked.get()) };
        self.mutex.guard.release();
        for thread in everybody {
            thread.unpark();
        }
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        unsafe { &*self.mutex.value.get() }
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        unsafe { &mut *self.mutex.value.get() }
    }
}
