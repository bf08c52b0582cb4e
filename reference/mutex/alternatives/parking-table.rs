//! As parking_lot does it: one `static` table of sleepers for all mutexes, behind one guard.

use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering::*};
use std::thread::{self, Thread, ThreadId};

type Sleepers = Vec<(usize, Thread)>;

static TABLE_IS_BUSY: AtomicBool = AtomicBool::new(false);
static mut TABLE: Sleepers = Vec::new();

fn with_table<R>(f: impl FnOnce(&mut Sleepers) -> R) -> R {
    while TABLE_IS_BUSY.swap(true, Acquire) {
        thread::yield_now();
    }
    let result = f(unsafe { &mut *(&raw mut TABLE) });
    TABLE_IS_BUSY.store(false, Release);
    result
}

fn key<T>(mutex: &T) -> usize {
    mutex as *const T as usize
}

fn sleep_while_listed() {
    let me = thread::current().id();
    while with_table(|table| table.iter().any(|(_, thread)| thread.id() == me)) {
        thread::park();
    }
}

fn wake_oldest(table: &mut Sleepers, key: usize) -> Option<ThreadId> {
    let oldest = table.iter().position(|(mutex, _)| *mutex == key)?;
    let (_, thread) = table.remove(oldest);
    thread.unpark();
    Some(thread.id())
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LockError {
    AlreadyHeld,
    NotOwner,
}

pub struct QueueMutex {
    owner: UnsafeCell<Option<ThreadId>>,
}

// SAFETY: the owner is touched only under the table's guard.
unsafe impl Sync for QueueMutex {}

impl QueueMutex {
    pub const fn new() -> Self {
        Self { owner: UnsafeCell::new(None) }
    }

    pub fn lock(&self) -> Result<(), LockError> {
        let me = thread::current();
        with_table(|table| {
            let owner = unsafe { &mut *self.owner.get() };
            match *owner {
                Some(id) if id == me.id() => return Err(LockError::AlreadyHeld),
                Some(_) => table.push((key(self), me.clone())),
                None => *owner = Some(me.id()),
            }
            Ok(())
        })?;
        sleep_while_listed();
        Ok(())
    }

    pub fn unlock(&self) -> Result<(), LockError> {
        with_table(|table| {
            let owner = unsafe { &mut *self.owner.get() };
            if *owner != Some(thread::current().id()) {
                return Err(LockError::NotOwner);
            }
            *owner = wake_oldest(table, key(self));
            Ok(())
        })
    }
}

pub struct Mutex<T> {
    held: AtomicBool,
    value: UnsafeCell<T>,
}

unsafe impl<T: Send> Sync for Mutex<T> {}

pub struct MutexGuard<'a, T>(&'a Mutex<T>, PhantomData<&'a mut T>);

impl<T> Mutex<T> {
    pub const fn new(value: T) -> Self {
        Self { held: AtomicBool::new(false), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        loop {
            let taken = (0..3).find_map(|_| self.try_lock()).or_else(|| {
                with_table(|table| {
                    let last_try = self.try_lock();
                    if last_try.is_none() {
                        table.push((key(&self.held), thread::current()));
                    }
                    last_try
                })
            });
            match taken {
                Some(guard) => return guard,
                None => sleep_while_listed(),
            }
        }
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        (!self.held.swap(true, Acquire)).then(|| MutexGuard(self, PhantomData))
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        unsafe { &*self.0.value.get() }
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        self.0.held.store(false, Release);
        with_table(|table| wake_oldest(table, key(&self.0.held)));
    }
}
