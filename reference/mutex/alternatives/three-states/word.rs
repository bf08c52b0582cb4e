use crate::guard::Guarded;
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
use std::thread::{self, Thread};

const FREE: u8 = 0;
const HELD: u8 = 1;
const CONTENDED: u8 = 2;

pub struct Mutex<T> {
    state: AtomicU8,
    parked: Guarded<Vec<Thread>>,
    value: UnsafeCell<T>,
}

unsafe impl<T: Send> Sync for Mutex<T> {}

pub struct MutexGuard<'a, T>(&'a Mutex<T>, std::marker::PhantomData<*mut T>);

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self { state: AtomicU8::new(FREE), parked: Guarded::default(), value: value.into() }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        for _ in 0..1_000 {
            if self.state.load(SeqCst) == FREE {
                if let Some(guard) = self.try_lock() {
                    return guard;
                }
            }
        }
        while self.state.swap(CONTENDED, SeqCst) != FREE {
            self.futex_wait();
        }
        MutexGuard(self, Default::default())
    }

    /// Like the system call, it may return for no reason.
    fn futex_wait(&self) {
        let me = thread::current();
        let queued = self.parked.with(|parked| {
            let contended = self.state.load(SeqCst) == CONTENDED;
            parked.extend(contended.then(|| me.clone()));
            contended
        });
        if queued {
            thread::park();
            self.parked.with(|parked| parked.retain(|other| other.id() != me.id()));
        }
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        let taken = self.state.compare_exchange(FREE, HELD, SeqCst, SeqCst);
        taken.ok().map(|_| MutexGuard(self, Default::default()))
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T> std::ops::Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        unsafe { &*self.0.value.get() }
    }
}

impl<T> std::ops::DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        if self.0.state.swap(FREE, SeqCst) == CONTENDED {
            if let Some(latest) = self.0.parked.with(Vec::pop) {
                latest.unpark();
            }
        }
    }
}
