//! Readers and writers: three policies, and a database behind one of them.
//!
//! Build each lock from a `Mutex` and one or more `Condvar`s. In all of them a writer is alone,
//! readers can be inside together, and nobody is left blocked at a free lock. The handout is
//! `handouts/src/readers-writers.md`.
//!
//! Check your work with `cargo test -p readers-writers`.

use std::cell::UnsafeCell;
use std::sync::{Condvar, Mutex};

/// A readers-writers lock at which no reader gets in while a writer waits, whoever came first.
pub struct WriterPriority {
    // Your fields go here.
}

impl WriterPriority {
    /// A free lock.
    pub fn new() -> Self {
        todo!()
    }

    /// Goes in as a reader. It blocks while a writer is inside or waits.
    pub fn start_read(&self) {
        todo!()
    }

    /// Leaves as a reader.
    pub fn done_read(&self) {
        todo!()
    }

    /// Goes in as a writer. It blocks while anybody is inside.
    pub fn start_write(&self) {
        todo!()
    }

    /// Leaves as a writer. If no other writer waits, all the waiting readers get in together.
    pub fn done_write(&self) {
        todo!()
    }
}

/// A readers-writers lock at which only a writer that is inside keeps a reader out.
pub struct SharedLock {
    // Your fields go here.
}

impl SharedLock {
    /// A free lock.
    pub fn new() -> Self {
        todo!()
    }

    /// Goes in as a reader. It blocks while a writer is inside, but not for one that waits.
    pub fn acquire_shared(&self) {
        todo!()
    }

    /// Leaves as a reader.
    pub fn release_shared(&self) {
        todo!()
    }

    /// Goes in as a writer. It blocks while anybody is inside.
    pub fn acquire_exclusive(&self) {
        todo!()
    }

    /// Leaves as a writer. Either kind may go next.
    pub fn release_exclusive(&self) {
        todo!()
    }
}

/// A value that many threads may read at once, or one may write, behind a [`SharedLock`].
///
/// After a closure panics, the lock is free and the database still works.
pub struct Database<T> {
    lock: SharedLock,
    value: UnsafeCell<T>,
}

// SAFETY: your code must make this true. Why does it need both bounds?
unsafe impl<T: Send + Sync> Sync for Database<T> {}

impl<T> Database<T> {
    /// A database that holds `value`.
    pub fn new(value: T) -> Self {
        todo!()
    }

    /// Runs `f` on the value, beside any other readers.
    pub fn read<R>(&self, f: impl FnOnce(&T) -> R) -> R {
        todo!()
    }

    /// Runs `f` on the value, alone.
    pub fn write<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        todo!()
    }
}

/// A readers-writers lock that lets threads in in the order in which they came.
///
/// Readers who are next to each other in line get in together.
pub struct FairLock {
    // Your fields go here.
}

impl FairLock {
    /// A free lock.
    pub fn new() -> Self {
        todo!()
    }

    /// Goes in as a reader, once every writer that came earlier has left.
    pub fn start_read(&self) {
        todo!()
    }

    /// Leaves as a reader.
    pub fn done_read(&self) {
        todo!()
    }

    /// Goes in as a writer, once everybody who came earlier has left.
    pub fn start_write(&self) {
        todo!()
    }

    /// Leaves as a writer.
    pub fn done_write(&self) {
        todo!()
    }
}
