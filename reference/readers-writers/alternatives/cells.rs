//! `parking_lot`'s `Mutex<()>` beside cells and atomics, with recursion for loops. Readers wake
//! each other in a chain, and the fair lock only counts who came and who left.

use parking_lot::{Condvar, Mutex, MutexGuard};
use std::cell::{Cell, UnsafeCell};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

fn until(held: &mut MutexGuard<'_, ()>, changed: &Condvar, ready: &dyn Fn() -> bool) {
    if !ready() {
        changed.wait(held);
        until(held, changed, ready);
    }
}

#[derive(Default)]
pub struct WriterPriority {
    lock: Mutex<()>,
    readers: AtomicUsize,
    /// Those that wait, and the one inside.
    writers: AtomicUsize,
    writing: AtomicUsize,
    no_writers: Condvar,
    empty: Condvar,
}

impl WriterPriority {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn start_read(&self) {
        let mut held = self.lock.lock();
        until(&mut held, &self.no_writers, &|| self.writers.load(Relaxed) == 0);
        self.readers.store(self.readers.load(Relaxed) + 1, Relaxed);
        self.no_writers.notify_one();
    }

    pub fn done_read(&self) {
        let _held = self.lock.lock();
        self.empty.notify_one();
        self.readers.store(self.readers.load(Relaxed) - 1, Relaxed);
    }

    pub fn start_write(&self) {
        let mut held = self.lock.lock();
        self.writers.fetch_add(1, Relaxed);
        let inside = || self.readers.load(Relaxed) + self.writing.load(Relaxed);
        until(&mut held, &self.empty, &|| inside() == 0);
        self.writing.store(1, Relaxed);
    }

    pub fn done_write(&self) {
        let held = self.lock.lock();
        self.writing.store(0, Relaxed);
        let last = self.writers.fetch_sub(1, Relaxed) == 1;
        drop(held);
        if last { &self.no_writers } else { &self.empty }.notify_one();
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Free,
    Shared(usize),
    Exclusive,
}

#[derive(Default)]
pub struct SharedLock {
    lock: Mutex<()>,
    mode: Cell<Mode>,
    changed: Condvar,
}

unsafe impl Sync for SharedLock {}

impl SharedLock {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn acquire_shared(&self) {
        let mut held = self.lock.lock();
        let count = loop {
            match self.mode.get() {
                Mode::Free => break 0,
                Mode::Shared(count) => break count,
                Mode::Exclusive => self.changed.wait(&mut held),
            }
        };
        self.mode.set(Mode::Shared(count + 1));
    }

    pub fn release_shared(&self) {
        let held = self.lock.lock();
        if let Mode::Shared(count @ 2..) = self.mode.replace(Mode::Free) {
            return self.mode.set(Mode::Shared(count - 1));
        }
        drop(held);
        self.changed.notify_all();
    }

    pub fn acquire_exclusive(&self) {
        let mut held = self.lock.lock();
        self.changed.wait_while(&mut held, |_| self.mode.get() != Mode::Free);
        self.mode.set(Mode::Exclusive);
    }

    pub fn release_exclusive(&self) {
        self.release_shared();
    }
}

/// Each pair counts readers and writers.
#[derive(Default)]
pub struct FairLock {
    lock: Mutex<()>,
    came: Cell<(u64, u64)>,
    left: Cell<(u64, u64)>,
    somebody_left: Condvar,
}

unsafe impl Sync for FairLock {}

fn count(pair: &Cell<(u64, u64)>, readers: u64, writers: u64) -> (u64, u64) {
    pair.replace((pair.get().0 + readers, pair.get().1 + writers))
}

impl FairLock {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn start_read(&self) {
        let mut held = self.lock.lock();
        let (_, writers_ahead) = count(&self.came, 1, 0);
        until(&mut held, &self.somebody_left, &|| self.left.get().1 == writers_ahead);
    }

    pub fn done_read(&self) {
        let _held = self.lock.lock();
        count(&self.left, 1, 0);
        self.somebody_left.notify_all();
    }

    pub fn start_write(&self) {
        let mut held = self.lock.lock();
        let ahead = count(&self.came, 0, 1);
        until(&mut held, &self.somebody_left, &|| self.left.get() == ahead);
    }

    pub fn done_write(&self) {
        let _held = self.lock.lock();
        count(&self.left, 0, 1);
        self.somebody_left.notify_all();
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
