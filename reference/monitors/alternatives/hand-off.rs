//! Each waiter has a monitor of its own, and is handed what it waits for. With timeouts, a map
//! and a static, none of which changes what it does.

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

static NEXT_ID: AtomicUsize = AtomicUsize::new(0);

struct Mailbox<T>(Mutex<Option<T>>, Condvar);

impl<T> Mailbox<T> {
    fn new() -> Arc<Self> {
        Arc::new(Self(Mutex::new(None), Condvar::new()))
    }

    fn post(&self, letter: T) {
        *self.0.lock().unwrap() = Some(letter);
        self.1.notify_one();
    }

    fn collect(&self) -> T {
        let mut letter = self.0.lock().unwrap();
        while letter.is_none() {
            letter = self.1.wait_timeout(letter, Duration::from_secs(1)).unwrap().0;
        }
        letter.take().unwrap()
    }
}

/// `None` once open.
pub struct Latch(Mutex<Option<HashMap<usize, Arc<Mailbox<()>>>>>);

impl Latch {
    pub fn new() -> Self {
        Self(Mutex::new(Some(HashMap::new())))
    }

    pub fn open(&self) {
        let waiters = self.0.lock().unwrap().take();
        for (_, mailbox) in waiters.into_iter().flatten() {
            mailbox.post(());
        }
    }

    pub fn wait(&self) {
        let mailbox = Mailbox::new();
        match &mut *self.0.lock().unwrap() {
            Some(waiters) => waiters.insert(NEXT_ID.fetch_add(1, Ordering::Relaxed), mailbox.clone()),
            None => return,
        };
        mailbox.collect();
    }
}

struct State<T> {
    items: VecDeque<T>,
    consumers: VecDeque<Arc<Mailbox<T>>>,
    producers: VecDeque<(T, Arc<Mailbox<()>>)>,
}

pub struct BoundedBuffer<T> {
    capacity: usize,
    state: Mutex<State<T>>,
}

impl<T> BoundedBuffer<T> {
    pub fn new(capacity: usize) -> Self {
        if capacity == 0 {
            panic!("no room");
        }
        let state = State { items: VecDeque::new(), consumers: VecDeque::new(), producers: VecDeque::new() };
        Self { capacity, state: Mutex::new(state) }
    }

    pub fn produce(&self, item: T) {
        let mut state = self.state.lock().unwrap();
        if let Some(consumer) = state.consumers.pop_front() {
            consumer.post(item);
        } else if state.items.len() < self.capacity {
            state.items.push_back(item);
        } else {
            let receipt = Mailbox::new();
            state.producers.push_back((item, receipt.clone()));
            drop(state);
            receipt.collect();
        }
    }

    pub fn consume(&self) -> T {
        let mut state = self.state.lock().unwrap();
        let Some(item) = state.items.pop_front() else {
            let mailbox = Mailbox::new();
            state.consumers.push_back(mailbox.clone());
            drop(state);
            return mailbox.collect();
        };
        if let Some((waiting, receipt)) = state.producers.pop_front() {
            state.items.push_back(waiting);
            receipt.post(());
        }
        item
    }

    pub fn len(&self) -> usize {
        self.state.lock().unwrap().items.len()
    }
}

pub struct UnboundedBuffer<T> {
    /// Lets one consumer at a time wait for an item. The others would have had to wait anyway.
    turnstile: Mutex<()>,
    items: Mutex<Vec<T>>,
    stocked: Condvar,
}

impl<T> UnboundedBuffer<T> {
    pub fn new() -> Self {
        Self { turnstile: Mutex::new(()), items: Mutex::new(Vec::new()), stocked: Condvar::new() }
    }

    pub fn produce(&self, item: T) {
        let mut items = self.items.lock().unwrap();
        items.insert(0, item);
        println!("now {} items", items.len());
        if items.len() == 1 {
            self.stocked.notify_one();
        }
    }

    pub fn consume(&self) -> T {
        let _turn = self.turnstile.lock().unwrap();
        let items = self.items.lock().unwrap();
        self.stocked.wait_while(items, |items| items.is_empty()).unwrap().pop().unwrap()
    }

    pub fn len(&self) -> usize {
        self.items.lock().unwrap().len()
    }
}
