//! Monitors: a latch and two buffers.
//!
//! Build each from a `Mutex` and one or more `Condvar`s. All of a monitor's state lives under its
//! mutex, and "blocks" always means "sleeps". The handout is `handouts/src/monitors.md`.
//!
//! Check your work with `cargo test -p monitors`.

use std::marker::PhantomData;
use std::sync::{Condvar, Mutex};

/// A door that starts closed, is opened once, and then stays open.
pub struct Latch {
    // Your fields go here.
}

impl Latch {
    /// A closed latch.
    pub fn new() -> Self {
        todo!()
    }

    /// Frees every waiter, now and later. It may be called more than once.
    pub fn open(&self) {
        todo!()
    }

    /// Blocks until the latch is open. The caller then sees what was written before `open`.
    pub fn wait(&self) {
        todo!()
    }
}

/// A first-in, first-out queue that always has room.
pub struct UnboundedBuffer<T> {
    // Replace this with your fields.
    placeholder: PhantomData<Mutex<T>>,
}

impl<T> UnboundedBuffer<T> {
    /// An empty buffer.
    pub fn new() -> Self {
        todo!()
    }

    /// Adds an item at the back. It never blocks.
    pub fn produce(&self, item: T) {
        todo!()
    }

    /// Takes the oldest item, and blocks while there is none.
    pub fn consume(&self) -> T {
        todo!()
    }

    /// How many items have been produced and not yet taken.
    pub fn len(&self) -> usize {
        todo!()
    }
}

/// A first-in, first-out queue with room for a fixed number of items.
pub struct BoundedBuffer<T> {
    // Replace this with your fields.
    placeholder: PhantomData<Mutex<T>>,
}

impl<T> BoundedBuffer<T> {
    /// An empty buffer with room for `capacity` items.
    ///
    /// # Panics
    ///
    /// If `capacity` is 0.
    pub fn new(capacity: usize) -> Self {
        todo!()
    }

    /// Adds an item at the back, and blocks while the buffer is full.
    pub fn produce(&self, item: T) {
        todo!()
    }

    /// Takes the oldest item, and blocks while there is none.
    pub fn consume(&self) -> T {
        todo!()
    }

    /// How many items have been produced and not yet taken. It never exceeds the capacity.
    pub fn len(&self) -> usize {
        todo!()
    }
}
