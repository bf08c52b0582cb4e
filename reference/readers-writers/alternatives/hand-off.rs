//! One lock with three policies. Each waiter has a condition variable of its own, and whoever
//! changes the state lets the others in.

use std::cell::UnsafeCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex};

struct Waiter {
    writes: bool,
    bell: Arc<Condvar>,
}

#[derive(Default)]
struct State {
    /// The number of readers, or -1 for a writer.
    inside: i64,
    line: Vec<Waiter>,
}

/// Says who is next, of a line that is not empty.
type Policy = fn(&[Waiter]) -> Option<usize>;

struct Lock(Mutex<State>, Policy);

impl Lock {
    fn admit(&self, state: &mut State) {
        while !state.line.is_empty() {
            let next = (self.1)(&state.line).unwrap_or(0);
            match (state.line[next].writes, state.inside) {
                (true, 0) => state.inside = -1,
                (false, 0..) => state.inside += 1,
                _ => break,
            }
            state.line.remove(next).bell.notify_one();
        }
    }

    fn enter(&self, writes: bool) {
        let bell = Arc::new(Condvar::new());
        let mut state = self.0.lock().unwrap();
        state.line.push(Waiter { writes, bell: bell.clone() });
        self.admit(&mut state);
        while state.line.iter().any(|waiter| Arc::ptr_eq(&waiter.bell, &bell)) {
            state = bell.wait(state).unwrap();
        }
    }

    fn leave(&self) {
        let mut state = self.0.lock().unwrap();
        state.inside -= state.inside.signum();
        self.admit(&mut state);
    }
}

macro_rules! lock {
    ($name:ident, $policy:expr, $read:ident $unread:ident $write:ident $unwrite:ident) => {
        pub struct $name(Lock);

        impl $name {
            pub fn new() -> Self {
                Self(Lock(Mutex::default(), $policy))
            }
            pub fn $read(&self) {
                self.0.enter(false)
            }
            pub fn $unread(&self) {
                self.0.leave()
            }
            pub fn $write(&self) {
                self.0.enter(true)
            }
            pub fn $unwrite(&self) {
                self.0.leave()
            }
        }
    };
}

lock!(WriterPriority, |line| line.iter().rposition(|it| it.writes), start_read done_read start_write done_write);
lock!(SharedLock, |line| line.iter().position(|it| !it.writes), acquire_shared release_shared acquire_exclusive release_exclusive);
lock!(FairLock, |_| None, start_read done_read start_write done_write);

pub struct Database<T>(SharedLock, UnsafeCell<T>);

unsafe impl<T: Send + Sync> Sync for Database<T> {}

impl<T> Database<T> {
    pub fn new(value: T) -> Self {
        Self(SharedLock::new(), UnsafeCell::new(value))
    }

    pub fn read<R>(&self, f: impl FnOnce(&T) -> R) -> R {
        self.0.acquire_shared();
        let result = panic::catch_unwind(AssertUnwindSafe(|| f(unsafe { &*self.1.get() })));
        self.0.release_shared();
        result.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }

    pub fn write<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        self.0.acquire_exclusive();
        let result = panic::catch_unwind(AssertUnwindSafe(|| f(unsafe { &mut *self.1.get() })));
        self.0.release_exclusive();
        result.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}
