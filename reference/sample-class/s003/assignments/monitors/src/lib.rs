use std::cell::{Cell, UnsafeCell};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard};

pub struct Latch {
    lock: Mutex<()>,
    open: AtomicBool,
    changed: Condvar,
}

impl Latch {
    pub fn new() -> Self {
        Self { lock: Mutex::new(()), open: AtomicBool::new(false), changed: Condvar::new() }
    }

    pub fn open(&self) {
        let _held = self.lock.lock().unwrap();
        self.changed.notify_one();
        self.open.store(true, Relaxed);
    }

    pub fn wait(&self) {
        let _held = self.pass(self.lock.lock().unwrap());
        // Each waiter wakes the next.
        self.changed.notify_one();
    }

    fn pass<'a>(&self, held: MutexGuard<'a, ()>) -> MutexGuard<'a, ()> {
        if self.open.load(Relaxed) { held } else { self.pass(self.changed.wait(held).unwrap()) }
    }
}

pub struct UnboundedBuffer<T> {
    lock: Mutex<()>,
    items: UnsafeCell<VecDeque<T>>,
    sleepers: Cell<usize>,
    changed: Condvar,
}

// SAFETY: the cells are touched only under the lock.
unsafe impl<T: Send> Sync for UnboundedBuffer<T> {}

impl<T> UnboundedBuffer<T> {
    pub fn new() -> Self {
        Self { lock: Mutex::new(()), items: UnsafeCell::default(), sleepers: Cell::new(0), changed: Condvar::new() }
    }

    fn items(&self) -> &mut VecDeque<T> {
        unsafe { &mut *self.items.get() }
    }

    pub fn produce(&self, item: T) {
        let _held = self.lock.lock().unwrap();
        self.items().push_back(item);
        if self.sleepers.get() > 0 {
            self.changed.notify_one();
        }
    }

    pub fn consume(&self) -> T {
        let mut held = self.lock.lock().unwrap();
        loop {
            if let Some(item) = self.items().pop_front() {
                return item;
            }
            self.sleepers.set(self.sleepers.get() + 1);
            held = self.changed.wait(held).unwrap();
            self.sleepers.set(self.sleepers.get() - 1);
        }
    }

    pub fn len(&self) -> usize {
        let _held = self.lock.lock().unwrap();
        self.items().len()
    }
}

struct Ring<T> {
    slots: Box<[Option<T>]>,
    read: usize,
    written: usize,
}

pub struct BoundedBuffer<T> {
    ring: Mutex<Ring<T>>,
    changed: Condvar,
}

impl<T> BoundedBuffer<T> {
    pub fn new(capacity: usize) -> Self {
        assert_ne!(capacity, 0);
        let slots = (0..capacity).map(|_| None).collect();
        Self { ring: Mutex::new(Ring { slots, read: 0, written: 0 }), changed: Condvar::new() }
    }

    pub fn produce(&self, item: T) {
        let mut ring = self.ring.lock().unwrap();
        let slot = ring.written % ring.slots.len();
        if ring.slots[slot].is_some() {
            drop(self.changed.wait(ring));
            return self.produce(item);
        }
        ring.slots[slot] = Some(item);
        ring.written += 1;
        self.changed.notify_all();
    }

    pub fn consume(&self) -> T {
        let mut ring = self.ring.lock().unwrap();
        let slot = ring.read % ring.slots.len();
        let Some(item) = ring.slots[slot].take() else {
            drop(self.changed.wait(ring));
            return self.consume();
        };
        ring.read += 1;
        self.changed.notify_all();
        item
    }

    pub fn len(&self) -> usize {
        let ring = self.ring.lock().unwrap();
        ring.written - ring.read
    }
}
