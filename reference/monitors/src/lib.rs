//! Monitors: a latch and two buffers.
//!
//! Build each from a `Mutex` and one or more `Condvar`s. All of a monitor's state lives under its
//! mutex, and "blocks" always means "sleeps". The handout is `handouts/src/monitors.md`.
//!
//! Check your work with `cargo test -p monitors`.

// BEGIN SOLUTION
use std::collections::VecDeque;
// STUB: use std::marker::PhantomData;
// END SOLUTION
use std::sync::{Condvar, Mutex};

/// A door that starts closed, is opened once, and then stays open.
pub struct Latch {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    is_open: Mutex<bool>,
    opened: Condvar,
    // END SOLUTION
}

impl Latch {
    /// A closed latch.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            is_open: Mutex::new(false),
            opened: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Frees every waiter, now and later. It may be called more than once.
    pub fn open(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut is_open = self.is_open.lock().unwrap();
        *is_open = true;
        // This one change lets every waiter go on.
        self.opened.notify_all();
        // END SOLUTION
    }

    /// Blocks until the latch is open. The caller then sees what was written before `open`.
    pub fn wait(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut is_open = self.is_open.lock().unwrap();
        while !*is_open {
            is_open = self.opened.wait(is_open).unwrap();
        }
        // END SOLUTION
    }
}

/// A first-in, first-out queue that always has room.
pub struct UnboundedBuffer<T> {
    // BEGIN SOLUTION
    // STUB: // Replace this with your fields.
    // STUB: placeholder: PhantomData<Mutex<T>>,
    items: Mutex<VecDeque<T>>,
    item_added: Condvar,
    // END SOLUTION
}

impl<T> UnboundedBuffer<T> {
    /// An empty buffer.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            items: Mutex::new(VecDeque::new()),
            item_added: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Adds an item at the back. It never blocks.
    pub fn produce(&self, item: T) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut items = self.items.lock().unwrap();
        items.push_back(item);
        // One item serves one consumer, and any of them will do.
        self.item_added.notify_one();
        // END SOLUTION
    }

    /// Takes the oldest item, and blocks while there is none.
    pub fn consume(&self) -> T {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut items = self.items.lock().unwrap();
        while items.is_empty() {
            items = self.item_added.wait(items).unwrap();
        }
        items.pop_front().expect("the loop left an item")
        // END SOLUTION
    }

    /// How many items have been produced and not yet taken.
    pub fn len(&self) -> usize {
        // BEGIN SOLUTION
        // STUB: todo!()
        self.items.lock().unwrap().len()
        // END SOLUTION
    }
}

/// A first-in, first-out queue with room for a fixed number of items.
pub struct BoundedBuffer<T> {
    // BEGIN SOLUTION
    // STUB: // Replace this with your fields.
    // STUB: placeholder: PhantomData<Mutex<T>>,
    /// Never longer than `capacity`.
    queue: Mutex<VecDeque<T>>,
    capacity: usize,
    // One for each condition, so that a `notify_one` cannot go to the wrong kind of waiter.
    not_empty: Condvar,
    not_full: Condvar,
    // END SOLUTION
}

impl<T> BoundedBuffer<T> {
    /// An empty buffer with room for `capacity` items.
    ///
    /// # Panics
    ///
    /// If `capacity` is 0.
    pub fn new(capacity: usize) -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        assert!(capacity > 0, "a buffer needs room for at least one item");
        Self {
            queue: Mutex::new(VecDeque::new()),
            capacity,
            not_empty: Condvar::new(),
            not_full: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Adds an item at the back, and blocks while the buffer is full.
    pub fn produce(&self, item: T) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut queue = self.queue.lock().unwrap();
        while queue.len() == self.capacity {
            queue = self.not_full.wait(queue).unwrap();
        }
        queue.push_back(item);
        self.not_empty.notify_one();
        // END SOLUTION
    }

    /// Takes the oldest item, and blocks while there is none.
    pub fn consume(&self) -> T {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut queue = self.queue.lock().unwrap();
        while queue.is_empty() {
            queue = self.not_empty.wait(queue).unwrap();
        }
        let item = queue.pop_front().expect("the loop left an item");
        self.not_full.notify_one();
        item
        // END SOLUTION
    }

    /// How many items have been produced and not yet taken. It never exceeds the capacity.
    pub fn len(&self) -> usize {
        // BEGIN SOLUTION
        // STUB: todo!()
        self.queue.lock().unwrap().len()
        // END SOLUTION
    }
}
