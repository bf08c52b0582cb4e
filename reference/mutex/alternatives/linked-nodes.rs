//! No guard at all. Both mutexes are an MCS queue whose waiters spin on their own node, and then
//! park. Threads are numbered through a thread-local, and `try_lock` may fail for no reason.

use crossbeam::utils::Backoff;
use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::*};
use std::thread::{self, Thread};

struct Node {
    thread: Thread,
    go: AtomicBool,
    next: AtomicPtr<Node>,
}

fn new_node() -> *mut Node {
    let (go, next) = Default::default();
    Box::into_raw(Box::new(Node { thread: thread::current(), go, next }))
}

#[derive(Default)]
struct Chain {
    tail: AtomicPtr<Node>,
}

impl Chain {
    fn enter(&self) -> *mut Node {
        let node = new_node();
        if let Some(ahead) = unsafe { self.tail.swap(node, AcqRel).as_ref() } {
            ahead.next.store(node, Release);
            let backoff = Backoff::new();
            while !unsafe { &*node }.go.load(Acquire) {
                if backoff.is_completed() { thread::park() } else { backoff.snooze() }
            }
        }
        node
    }

    fn leave(&self, node: *mut Node) {
        if self.tail.compare_exchange(node, null_mut(), Release, Relaxed).is_err() {
            let next = loop {
                if let Some(next) = unsafe { (*node).next.load(Acquire).as_ref() } {
                    break next;
                }
                thread::yield_now();
            };
            let thread = next.thread.clone();
            next.go.store(true, Release);
            thread.unpark();
        }
        drop(unsafe { Box::from_raw(node) });
    }
}

static THREADS: AtomicUsize = AtomicUsize::new(1);
thread_local!(static ME: usize = THREADS.fetch_add(1, Relaxed));

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LockError {
    AlreadyHeld,
    NotOwner,
}

#[derive(Default)]
pub struct QueueMutex {
    chain: Chain,
    /// A thread finds its own number here only if it put it here.
    owner: AtomicUsize,
    node: AtomicPtr<Node>,
}

impl QueueMutex {
    pub fn new() -> Self {
        Self::default()
    }

    fn is_mine(&self) -> bool {
        ME.with(|&me| self.owner.load(Relaxed) == me)
    }

    pub fn lock(&self) -> Result<(), LockError> {
        if self.is_mine() {
            return Err(LockError::AlreadyHeld);
        }
        self.node.store(self.chain.enter(), Relaxed);
        self.owner.store(ME.with(|&me| me), Relaxed);
        Ok(())
    }

    pub fn unlock(&self) -> Result<(), LockError> {
        if !self.is_mine() {
            return Err(LockError::NotOwner);
        }
        self.owner.store(0, Relaxed);
        self.chain.leave(self.node.load(Relaxed));
        Ok(())
    }
}

pub struct Mutex<T> {
    chain: Chain,
    value: UnsafeCell<T>,
}

unsafe impl<T: Send> Sync for Mutex<T> {}

pub struct MutexGuard<'a, T> {
    mutex: &'a Mutex<T>,
    node: *mut Node,
    access: PhantomData<&'a mut T>,
}

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self { chain: Chain::default(), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        MutexGuard { mutex: self, node: self.chain.enter(), access: PhantomData }
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        let node = new_node();
        if self.chain.tail.compare_exchange_weak(null_mut(), node, AcqRel, Relaxed).is_ok() {
            return Some(MutexGuard { mutex: self, node, access: PhantomData });
        }
        drop(unsafe { Box::from_raw(node) });
        None
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        self.mutex.chain.leave(self.node);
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
