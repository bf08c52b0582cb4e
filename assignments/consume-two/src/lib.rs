//! Consume two: buffers whose callers wait for different things.
//!
//! All three are unbounded, and first in, first out. A blocked `consume_two` holds no item, and no
//! caller stays blocked while there is enough for it. The handout is `handouts/src/consume-two.md`.
//!
//! Check your work with `cargo test -p consume-two`.

use std::marker::PhantomData;
use std::sync::{Condvar, Mutex};

/// A queue whose items are taken two at a time.
pub struct PairBuffer<T> {
    // Replace this with your fields.
    placeholder: PhantomData<Mutex<T>>,
}

impl<T> PairBuffer<T> {
    /// An empty buffer.
    pub fn new() -> Self {
        todo!()
    }

    /// Adds an item at the back. It never blocks.
    pub fn produce(&self, item: T) {
        todo!()
    }

    /// Takes the two oldest items in one step, older first, and blocks while there are fewer.
    pub fn consume_two(&self) -> (T, T) {
        todo!()
    }

    /// How many items have been produced and not yet taken.
    pub fn len(&self) -> usize {
        todo!()
    }
}

/// A queue for both kinds of caller, which never wait on the same condition variable.
pub struct TwoCondvarBuffer<T> {
    // Replace this with your fields.
    placeholder: PhantomData<Mutex<T>>,
}

impl<T> TwoCondvarBuffer<T> {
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

    /// Takes the two oldest items in one step, older first, and blocks while there are fewer.
    pub fn consume_two(&self) -> (T, T) {
        todo!()
    }

    /// How many items have been produced and not yet taken.
    pub fn len(&self) -> usize {
        todo!()
    }
}

/// A queue for both kinds of caller, which all wait on one condition variable.
pub struct OneCondvarBuffer<T> {
    // Replace this with your fields.
    placeholder: PhantomData<Mutex<T>>,
}

impl<T> OneCondvarBuffer<T> {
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

    /// Takes the two oldest items in one step, older first, and blocks while there are fewer.
    pub fn consume_two(&self) -> (T, T) {
        todo!()
    }

    /// How many items have been produced and not yet taken.
    pub fn len(&self) -> usize {
        todo!()
    }
}
