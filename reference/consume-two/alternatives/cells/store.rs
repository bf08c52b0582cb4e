use std::cell::UnsafeCell;
use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard};

/// The newest item is at the front.
pub struct Store<T> {
    lock: Mutex<()>,
    items: UnsafeCell<VecDeque<T>>,
}

// SAFETY: the items are touched only under the lock.
unsafe impl<T: Send> Sync for Store<T> {}

type Pop<T, R> = fn(&mut VecDeque<T>) -> R;

pub fn one<T>(items: &mut VecDeque<T>) -> T {
    items.pop_back().unwrap()
}

pub fn two<T>(items: &mut VecDeque<T>) -> (T, T) {
    (one(items), one(items))
}

impl<T> Store<T> {
    pub fn new() -> Self {
        Self {
            lock: Mutex::new(()),
            items: UnsafeCell::default(),
        }
    }

    /// Gives the new length.
    pub fn push(&self, item: T) -> usize {
        let _held = self.lock.lock().unwrap();
        // SAFETY: the lock is held.
        let items = unsafe { &mut *self.items.get() };
        items.push_front(item);
        items.len()
    }

    pub fn take<R>(&self, wanted: usize, enough: &Condvar, pop: Pop<T, R>) -> R {
        self.retry(self.lock.lock().unwrap(), wanted, enough, pop)
    }

    fn retry<R>(
        &self,
        held: MutexGuard<'_, ()>,
        wanted: usize,
        enough: &Condvar,
        pop: Pop<T, R>,
    ) -> R {
        // SAFETY: the lock is held, and the reference is not used after the wait.
        let items = unsafe { &mut *self.items.get() };
        if items.len() >= wanted {
            pop(items)
        } else {
            self.retry(enough.wait(held).unwrap(), wanted, enough, pop)
        }
    }

    pub fn len(&self) -> usize {
        let _held = self.lock.lock().unwrap();
        // SAFETY: the lock is held.
        unsafe { (*self.items.get()).len() }
    }
}
