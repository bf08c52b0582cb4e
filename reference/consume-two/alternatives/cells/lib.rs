//! Several modules. The items lie beside a `Mutex<()>`, the waits recurse, and pair takers queue
//! at an outer lock, so that only one of them sleeps inside.

mod store;

use std::sync::{Condvar, Mutex};
use store::Store;

pub struct PairBuffer<T> {
    store: Store<T>,
    front_of_line: Mutex<()>,
    two: Condvar,
}

impl<T> PairBuffer<T> {
    pub fn new() -> Self {
        Self {
            store: Store::new(),
            front_of_line: Mutex::new(()),
            two: Condvar::new(),
        }
    }

    pub fn produce(&self, item: T) {
        if self.store.push(item) == 2 {
            self.two.notify_one();
        }
    }

    pub fn consume_two(&self) -> (T, T) {
        let _front = self.front_of_line.lock().unwrap();
        self.store.take(2, &self.two, store::two)
    }

    pub fn len(&self) -> usize {
        self.store.len()
    }
}

pub struct TwoCondvarBuffer<T> {
    store: Store<T>,
    one: Condvar,
    two: Condvar,
}

impl<T> TwoCondvarBuffer<T> {
    pub fn new() -> Self {
        Self {
            store: Store::new(),
            one: Condvar::new(),
            two: Condvar::new(),
        }
    }

    pub fn produce(&self, item: T) {
        match self.store.push(item) {
            1 => self.one.notify_all(),
            2 => self.two.notify_all(),
            _ => {}
        }
    }

    pub fn consume(&self) -> T {
        self.store.take(1, &self.one, store::one)
    }

    pub fn consume_two(&self) -> (T, T) {
        self.store.take(2, &self.two, store::two)
    }

    pub fn len(&self) -> usize {
        self.store.len()
    }
}

pub struct OneCondvarBuffer<T> {
    store: Store<T>,
    any: Condvar,
}

impl<T> OneCondvarBuffer<T> {
    pub fn new() -> Self {
        Self {
            store: Store::new(),
            any: Condvar::new(),
        }
    }

    pub fn produce(&self, item: T) {
        if self.store.push(item) <= 2 {
            self.any.notify_all();
        }
    }

    pub fn consume(&self) -> T {
        self.store.take(1, &self.any, store::one)
    }

    pub fn consume_two(&self) -> (T, T) {
        self.store.take(2, &self.any, store::two)
    }

    pub fn len(&self) -> usize {
        self.store.len()
    }
}
