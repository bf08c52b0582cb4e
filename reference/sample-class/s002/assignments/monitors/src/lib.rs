use parking_lot::{Condvar, Mutex};
use std::collections::VecDeque;

#[derive(Debug, Default)]
pub struct Latch(Mutex<bool>, Condvar);

impl Latch {
    pub const fn new() -> Self {
        Self(Mutex::new(false), Condvar::new())
    }

    pub fn open(&self) {
        *self.0.lock() = true;
        self.1.notify_all();
    }

    pub fn wait(&self) {
        self.1.wait_while(&mut self.0.lock(), |open| !*open);
    }
}

pub struct UnboundedBuffer<T>(BoundedBuffer<T>);

impl<T> UnboundedBuffer<T> {
    pub const fn new() -> Self {
        Self(BoundedBuffer::new(usize::MAX))
    }

    pub fn produce(&self, item: T) {
        self.0.produce(item);
    }

    pub fn consume(&self) -> T {
        self.0.consume()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

pub struct BoundedBuffer<T> {
    items: Mutex<VecDeque<T>>,
    limit: usize,
    room: Condvar,
    stock: Condvar,
}

impl<T> BoundedBuffer<T> {
    pub const fn new(limit: usize) -> Self {
        assert!(limit != 0);
        Self { items: Mutex::new(VecDeque::new()), limit, room: Condvar::new(), stock: Condvar::new() }
    }

    pub fn produce(&self, item: T) {
        let mut items = self.items.lock();
        self.room.wait_while(&mut items, |items| items.len() >= self.limit);
        items.push_back(item);
        drop(items);
        self.stock.notify_one();
    }

    pub fn consume(&self) -> T {
        let item = {
            let mut items = self.items.lock();
            loop {
                match items.pop_front() {
                    Some(item) => break item,
                    None => self.stock.wait(&mut items),
                }
            }
        };
        self.room.notify_one();
        item
    }

    pub fn len(&self) -> usize {
        self.items.lock().len()
    }
}
