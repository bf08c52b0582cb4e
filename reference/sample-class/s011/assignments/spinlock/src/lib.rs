use std::cell::UnsafeCell;
use std::hint;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

pub struct TasLock {
    held: AtomicBool,
}

impl TasLock {
    pub fn new() -> Self {
        Self {
            held: AtomicBool::new(false),
        }
    }

    pub fn lock(&self) {
        while !self.try_lock() {
            hint::spin_loop();
        }
    }

    pub fn try_lock(&self) -> bool {
        !self.held.swap(true, Acquire)
    }

    pub fn unlock(&self) {
        self.held.store(false, Release);
    }
}

pub struct SpinLock<T> {
    locked: AtomicBool,
    value: UnsafeCell<T>,
}

unsafe impl<T: Send> Sync for SpinLock<T> {}

pub struct SpinGuard<'a, T> {
    lock: &'a SpinLock<T>,
    borrow: PhantomData<&'a mut T>,
}

impl<T> SpinLock<T> {
    pub fn new(value: T) -> Self {
        Self {
            locked: AtomicBool::new(false),
            value: UnsafeCell::new(value),
        }
    }

    pub fn lock(&self) -> SpinGuard<'_, T> {
        loop {
            if let Some(guard) = self.try_lock() {
                return guard;
            }
            while self.locked.load(Relaxed) {
                hint::spin_loop();
            }
        }
    }

    pub fn try_lock(&self) -> Option<SpinGuard<'_, T>> {
        if self.locked.swap(true, Acquire) {
            return None;
        }
        Some(SpinGuard {
            lock: self,
            borrow: PhantomData,
        })
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T> Deref for SpinGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        unsafe { &*self.lock.value.get() }
    }
}

impl<T> DerefMut for SpinGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        unsafe { &mut *self.lock.value.get() }
    }
}

impl<T> Drop for SpinGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.locked.store(false, Release);
    }
}

pub fn fetch_add(cell: &AtomicUsize, amount: usize) -> usize {
    let mut old = cell.load(Relaxed);
    loop {
        match cell.compare_exchange_weak(old, old.wrapping_add(amount), Relaxed, Relaxed) {
            Ok(_) => return old,
            Err(current) => old = current,
        }
    }
}

pub struct TicketLock {
    next_ticket: AtomicUsize,
    now_serving: AtomicUsize,
}

impl TicketLock {
    pub fn new() -> Self {
        Self {
            next_ticket: AtomicUsize::new(0),
            now_serving: AtomicUsize::new(0),
        }
    }

    pub fn lock(&self) {
        let ticket = self.next_ticket.load(Relaxed);
        self.next_ticket.store(ticket + 1, Relaxed);
        while self.now_serving.load(Acquire) != ticket {
            hint::spin_loop();
        }
    }

    pub fn unlock(&self) {
        self.now_serving.fetch_add(1, Release);
    }
}

pub struct McsLock {
    tail: AtomicPtr<Node>,
}

struct Node {
    waiting: AtomicBool,
    next: AtomicPtr<Node>,
}

struct Turn<'a> {
    lock: &'a McsLock,
    node: &'a Node,
}

impl McsLock {
    pub fn new() -> Self {
        Self {
            tail: AtomicPtr::new(ptr::null_mut()),
        }
    }

    pub fn with<R>(&self, critical: impl FnOnce() -> R) -> R {
        let node = Node {
            waiting: AtomicBool::new(true),
            next: AtomicPtr::new(ptr::null_mut()),
        };
        let turn = std::mem::ManuallyDrop::new(self.wait_in_line(&node));
        let result = critical();
        drop(std::mem::ManuallyDrop::into_inner(turn));
        result
    }

    fn wait_in_line<'a>(&'a self, node: &'a Node) -> Turn<'a> {
        let me = ptr::from_ref(node).cast_mut();
        let ahead = self.tail.swap(me, AcqRel);
        if let Some(ahead) = unsafe { ahead.as_ref() } {
            ahead.next.store(me, Release);
            while node.waiting.load(Acquire) {
                hint::spin_loop();
            }
        }
        Turn { lock: self, node }
    }
}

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
        while self.node.next.load(Acquire).is_null() {
            hint::spin_loop();
        }
        let next = self.node.next.load(Relaxed);
        unsafe { (*next).waiting.store(false, Release) };
    }
}
