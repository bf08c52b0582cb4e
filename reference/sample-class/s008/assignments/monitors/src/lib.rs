use std::collections::VecDeque;
use std::marker::PhantomData;
use std::sync::{Condvar, Mutex};

pub struct Latch {
    is_open: Mutex<bool>,
    opened: Condvar,
}

impl Latch {
    pub fn new() -> Self {
        Self {
            is_open: Mutex::new(false),
            opened: Condvar::new(),
        }
    }

    pub fn open(&self) {
        let mut is_open = self.is_open.lock().unwrap();
        *is_open = true;
        self.opened.notify_all();
    }

    pub fn wait(&self) {
        let mut is_open = self.is_open.lock().unwrap();
        while !*is_open {
            is_open = self.opened.wait(is_open).unwrap();
        }
    }
}

pub struct UnboundedBuffer<T> {
    items: Mutex<VecDeque<T>>,
    item_added: Condvar,
}

impl<T> UnboundedBuffer<T> {
    pub fn new() -> Self {
        Self {
            items: Mutex::new(VecDeque::new()),
            item_added: Condvar::new(),
        }
    }

    pub fn produce(&self, item: T) {
        let mut items = self.items.lock().unwrap();
        items.push_back(item);
        self.item_added.notify_one();
    }

    pub fn consume(&self) -> T {
        let mut items = self.items.lock().unwrap();
        while items.is_empty() {
            items = self.item_added.wait(items).unwrap();
        }
        items.pop_front().expect("the loop left an item")
    }

    pub fn len(&self) -> usize {
        self.items.lock().unwrap().len()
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
