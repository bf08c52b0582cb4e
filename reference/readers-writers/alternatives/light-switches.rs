//! The oldest answers: each lock is made of semaphores that serve in order. The first of a group
//! takes a semaphore for all, and keeps the others out with a mutex while it waits.

use std::cell::UnsafeCell;
use std::sync::{Condvar, Mutex};

/// A semaphore with one permit: the tickets drawn, and the one being served.
#[derive(Default)]
struct Turnstile(Mutex<(u64, u64)>, Condvar);

impl Turnstile {
    fn wait(&self) {
        let mut tickets = self.0.lock().unwrap();
        let mine = tickets.0;
        tickets.0 += 1;
        drop(self.1.wait_while(tickets, |tickets| tickets.1 != mine));
    }

    fn signal(&self) {
        self.0.lock().unwrap().1 += 1;
        self.1.notify_all();
    }
}

#[derive(Default)]
struct LightSwitch(Mutex<usize>);

impl LightSwitch {
    fn enter(&self, room: &Turnstile) {
        let mut count = self.0.lock().unwrap();
        if *count == 0 {
            room.wait();
        }
        *count += 1;
    }

    fn leave(&self, room: &Turnstile) {
        let mut count = self.0.lock().unwrap();
        *count -= 1;
        if *count == 0 {
            room.signal();
        }
    }
}

#[derive(Default)]
pub struct SharedLock {
    readers: LightSwitch,
    room: Turnstile,
}

impl SharedLock {
    pub fn new() -> Self {
        Self::default()
    }
    pub fn acquire_shared(&self) {
        self.readers.enter(&self.room);
    }
    pub fn release_shared(&self) {
        self.readers.leave(&self.room);
    }
    pub fn acquire_exclusive(&self) {
        self.room.wait();
    }
    pub fn release_exclusive(&self) {
        self.room.signal();
    }
}

#[derive(Default)]
pub struct WriterPriority {
    lock: SharedLock,
    writers: LightSwitch,
    door: Turnstile,
    /// Only one reader at a time stands before a writer at the door.
    porch: Turnstile,
}

impl WriterPriority {
    pub fn new() -> Self {
        Self::default()
    }
    pub fn start_read(&self) {
        self.porch.wait();
        self.door.wait();
        self.lock.acquire_shared();
        self.door.signal();
        self.porch.signal();
    }
    pub fn done_read(&self) {
        self.lock.release_shared();
    }
    pub fn start_write(&self) {
        self.writers.enter(&self.door);
        self.lock.acquire_exclusive();
    }
    pub fn done_write(&self) {
        self.lock.release_exclusive();
        self.writers.leave(&self.door);
    }
}

#[derive(Default)]
pub struct FairLock {
    lock: SharedLock,
    door: Turnstile,
}

impl FairLock {
    pub fn new() -> Self {
        Self::default()
    }
    pub fn start_read(&self) {
        self.door.wait();
        self.lock.acquire_shared();
        self.door.signal();
    }
    pub fn done_read(&self) {
        self.lock.release_shared();
    }
    pub fn start_write(&self) {
        self.door.wait();
        self.lock.acquire_exclusive();
        self.door.signal();
    }
    pub fn done_write(&self) {
        self.lock.release_exclusive();
    }
}

pub struct Database<T>(SharedLock, UnsafeCell<T>);

unsafe impl<T: Send + Sync> Sync for Database<T> {}

struct Finally<F: Fn()>(F);

impl<F: Fn()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0()
    }
}

impl<T> Database<T> {
    pub fn new(value: T) -> Self {
        Self(SharedLock::new(), UnsafeCell::new(value))
    }

    pub fn read<R>(&self, f: impl FnOnce(&T) -> R) -> R {
        self.0.acquire_shared();
        let _release = Finally(|| self.0.release_shared());
        f(unsafe { &*self.1.get() })
    }

    pub fn write<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        self.0.acquire_exclusive();
        let _release = Finally(|| self.0.release_exclusive());
        f(unsafe { &mut *self.1.get() })
    }
}
