//! Consume two: buffers whose callers wait for different things.
//!
//! All three are unbounded, and first in, first out. A blocked `consume_two` holds no item, and no
//! caller stays blocked while there is enough for it. The handout is `handouts/src/consume-two.md`.
//!
//! Check your work with `cargo test -p consume-two`.

// BEGIN SOLUTION
use std::collections::VecDeque;
// STUB: use std::marker::PhantomData;
// END SOLUTION
use std::sync::{Condvar, Mutex};

/// A queue whose items are taken two at a time.
pub struct PairBuffer<T> {
    // BEGIN SOLUTION
    // STUB: // Replace this with your fields.
    // STUB: placeholder: PhantomData<Mutex<T>>,
    items: Mutex<VecDeque<T>>,
    has_pair: Condvar,
    // END SOLUTION
}

impl<T> PairBuffer<T> {
    /// An empty buffer.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            items: Mutex::new(VecDeque::new()),
            has_pair: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Adds an item at the back. It never blocks.
    pub fn produce(&self, item: T) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut items = self.items.lock().unwrap();
        items.push_back(item);
        // One item completes at most one pair, and all waiters want the same. The test is not
        // `== 2`: an earlier pair may still be here, if its taker has not run yet.
        if items.len() >= 2 {
            self.has_pair.notify_one();
        }
        // END SOLUTION
    }

    /// Takes the two oldest items in one step, older first, and blocks while there are fewer.
    pub fn consume_two(&self) -> (T, T) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut items = self.items.lock().unwrap();
        while items.len() < 2 {
            items = self.has_pair.wait(items).unwrap();
        }
        take_pair(&mut items)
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

/// A queue for both kinds of caller, which never wait on the same condition variable.
pub struct TwoCondvarBuffer<T> {
    // BEGIN SOLUTION
    // STUB: // Replace this with your fields.
    // STUB: placeholder: PhantomData<Mutex<T>>,
    items: Mutex<VecDeque<T>>,
    has_item: Condvar,
    has_pair: Condvar,
    // END SOLUTION
}

impl<T> TwoCondvarBuffer<T> {
    /// An empty buffer.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            items: Mutex::new(VecDeque::new()),
            has_item: Condvar::new(),
            has_pair: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Adds an item at the back. It never blocks.
    pub fn produce(&self, item: T) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut items = self.items.lock().unwrap();
        items.push_back(item);
        // The new item may serve either kind, and either kind may be absent, so wake one of each.
        // If there is not enough for both, the slower one goes back to sleep.
        self.has_item.notify_one();
        if items.len() >= 2 {
            self.has_pair.notify_one();
        }
        // END SOLUTION
    }

    /// Takes the oldest item, and blocks while there is none.
    pub fn consume(&self) -> T {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut items = self.items.lock().unwrap();
        while items.is_empty() {
            items = self.has_item.wait(items).unwrap();
        }
        items.pop_front().expect("the loop left an item")
        // END SOLUTION
    }

    /// Takes the two oldest items in one step, older first, and blocks while there are fewer.
    pub fn consume_two(&self) -> (T, T) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut items = self.items.lock().unwrap();
        while items.len() < 2 {
            items = self.has_pair.wait(items).unwrap();
        }
        take_pair(&mut items)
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

/// A queue for both kinds of caller, which all wait on one condition variable.
pub struct OneCondvarBuffer<T> {
    // BEGIN SOLUTION
    // STUB: // Replace this with your fields.
    // STUB: placeholder: PhantomData<Mutex<T>>,
    items: Mutex<VecDeque<T>>,
    item_added: Condvar,
    // END SOLUTION
}

impl<T> OneCondvarBuffer<T> {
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
        // `notify_one` could pick a caller that needs two, and leave one asleep that needs just this.
        self.item_added.notify_all();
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

    /// Takes the two oldest items in one step, older first, and blocks while there are fewer.
    pub fn consume_two(&self) -> (T, T) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut items = self.items.lock().unwrap();
        while items.len() < 2 {
            items = self.item_added.wait(items).unwrap();
        }
        take_pair(&mut items)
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
// BEGIN SOLUTION

/// The caller holds the lock, and has seen two items under it.
fn take_pair<T>(items: &mut VecDeque<T>) -> (T, T) {
    let older = items.pop_front().expect("there are two items");
    let newer = items.pop_front().expect("there are two items");
    (older, newer)
}
// END SOLUTION
