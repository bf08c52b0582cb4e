use std::collections::VecDeque;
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

pub struct BoundedBuffer<T> {
    queue: Mutex<VecDeque<T>>,
    capacity: usize,
    not_empty: Condvar,
    not_full: Condvar,
}

impl<T> BoundedBuffer<T> {
    pub fn new(capacity: usize) -> Self {
        assert!(capacity > 0, "a buffer needs room for at least one item");
        Self {
            queue: Mutex::new(VecDeque::new()),
            capacity,
            not_empty: Condvar::new(),
            not_full: Condvar::new(),
        }
    }

    pub fn produce(&self, item: T) {
        let mut queue = self.queue.lock().unwrap();
        while queue.len() == self.capacity {
            queue = self.not_empty.wait(queue).unwrap();
        }
        queue.push_back(item);
        self.not_empty.notify_one();
    }

    pub fn consume(&self) -> T {
        let mut queue = self.queue.lock().unwrap();
        while queue.is_empty() {
            queue = self.not_empty.wait(queue).unwrap();
        }
        let item = queue.pop_front().expect("the loop left an item");
        self.not_empty.notify_one();
        item
    }

    pub fn len(&self) -> usize {
        self.queue.lock().unwrap().len()
    }
}
