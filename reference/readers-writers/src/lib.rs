//! Readers and writers: three policies, and a database behind one of them.
//!
//! Build each lock from a `Mutex` and one or more `Condvar`s. In all of them a writer is alone,
//! readers can be inside together, and nobody is left blocked at a free lock. The handout is
//! `handouts/src/readers-writers.md`.
//!
//! Check your work with `cargo test -p readers-writers`.

use std::cell::UnsafeCell;
use std::sync::{Condvar, Mutex};

/// A readers-writers lock at which no reader gets in while a writer waits, whoever came first.
pub struct WriterPriority {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    counts: Mutex<Counts>,
    can_read: Condvar,
    can_write: Condvar,
    // END SOLUTION
}
// BEGIN SOLUTION

/// While `writing`, there are no `readers`.
#[derive(Default)]
struct Counts {
    readers: usize,
    writing: bool,
    /// A writer counts until it is inside, so no reader slips in while it wakes up.
    waiting_writers: usize,
}
// END SOLUTION

impl WriterPriority {
    /// A free lock.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            counts: Mutex::default(),
            can_read: Condvar::new(),
            can_write: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Goes in as a reader. It blocks while a writer is inside or waits.
    pub fn start_read(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut counts = self.counts.lock().unwrap();
        while counts.writing || counts.waiting_writers > 0 {
            counts = self.can_read.wait(counts).unwrap();
        }
        counts.readers += 1;
        // END SOLUTION
    }

    /// Leaves as a reader.
    pub fn done_read(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut counts = self.counts.lock().unwrap();
        counts.readers -= 1;
        if counts.readers == 0 {
            self.can_write.notify_one();
        }
        // END SOLUTION
    }

    /// Goes in as a writer. It blocks while anybody is inside.
    pub fn start_write(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut counts = self.counts.lock().unwrap();
        counts.waiting_writers += 1;
        while counts.writing || counts.readers > 0 {
            counts = self.can_write.wait(counts).unwrap();
        }
        counts.waiting_writers -= 1;
        counts.writing = true;
        // END SOLUTION
    }

    /// Leaves as a writer. If no other writer waits, all the waiting readers get in together.
    pub fn done_write(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut counts = self.counts.lock().unwrap();
        counts.writing = false;
        if counts.waiting_writers > 0 {
            self.can_write.notify_one();
        } else {
            self.can_read.notify_all();
        }
        // END SOLUTION
    }
}

/// A readers-writers lock at which only a writer that is inside keeps a reader out.
pub struct SharedLock {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    holders: Mutex<Holders>,
    not_exclusive: Condvar,
    free: Condvar,
    // END SOLUTION
}
// BEGIN SOLUTION

/// While `exclusive`, `shared` is 0.
#[derive(Default)]
struct Holders {
    shared: usize,
    exclusive: bool,
}
// END SOLUTION

impl SharedLock {
    /// A free lock.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            holders: Mutex::default(),
            not_exclusive: Condvar::new(),
            free: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Goes in as a reader. It blocks while a writer is inside, but not for one that waits.
    pub fn acquire_shared(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut holders = self.holders.lock().unwrap();
        while holders.exclusive {
            holders = self.not_exclusive.wait(holders).unwrap();
        }
        holders.shared += 1;
        // END SOLUTION
    }

    /// Leaves as a reader.
    pub fn release_shared(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut holders = self.holders.lock().unwrap();
        holders.shared -= 1;
        if holders.shared == 0 {
            self.free.notify_one();
        }
        // END SOLUTION
    }

    /// Goes in as a writer. It blocks while anybody is inside.
    pub fn acquire_exclusive(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut holders = self.holders.lock().unwrap();
        while holders.exclusive || holders.shared > 0 {
            holders = self.free.wait(holders).unwrap();
        }
        holders.exclusive = true;
        // END SOLUTION
    }

    /// Leaves as a writer. Either kind may go next.
    pub fn release_exclusive(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut holders = self.holders.lock().unwrap();
        holders.exclusive = false;
        // The two kinds race. Whichever loses is woken again when the winner leaves.
        self.not_exclusive.notify_all();
        self.free.notify_one();
        // END SOLUTION
    }
}

/// A value that many threads may read at once, or one may write, behind a [`SharedLock`].
///
/// After a closure panics, the lock is free and the database still works.
pub struct Database<T> {
    lock: SharedLock,
    value: UnsafeCell<T>,
}

// BEGIN SOLUTION
// STUB: // SAFETY: your code must make this true. Why does it need both bounds?
// SAFETY: a writer is alone, and may move the value out (`Send`). Readers share it (`Sync`).
// END SOLUTION
unsafe impl<T: Send + Sync> Sync for Database<T> {}
// BEGIN SOLUTION

/// Releases the lock when it is dropped, so that a panic does too.
struct Hold<'a> {
    lock: &'a SharedLock,
    release: fn(&SharedLock),
}

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        (self.release)(self.lock);
    }
}
// END SOLUTION

impl<T> Database<T> {
    /// A database that holds `value`.
    pub fn new(value: T) -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            lock: SharedLock::new(),
            value: UnsafeCell::new(value),
        }
        // END SOLUTION
    }

    /// Runs `f` on the value, beside any other readers.
    pub fn read<R>(&self, f: impl FnOnce(&T) -> R) -> R {
        // BEGIN SOLUTION
        // STUB: todo!()
        self.lock.acquire_shared();
        let _reading = Hold {
            lock: &self.lock,
            release: SharedLock::release_shared,
        };
        // SAFETY: no writer is inside until `_reading` is dropped, and the borrow ends with `f`.
        f(unsafe { &*self.value.get() })
        // END SOLUTION
    }

    /// Runs `f` on the value, alone.
    pub fn write<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        // BEGIN SOLUTION
        // STUB: todo!()
        self.lock.acquire_exclusive();
        let _writing = Hold {
            lock: &self.lock,
            release: SharedLock::release_exclusive,
        };
        // SAFETY: nobody else is inside until `_writing` is dropped, and the borrow ends with `f`.
        f(unsafe { &mut *self.value.get() })
        // END SOLUTION
    }
}

/// A readers-writers lock that lets threads in in the order in which they came.
///
/// Readers who are next to each other in line get in together.
pub struct FairLock {
    // BEGIN SOLUTION
    // STUB: // Your fields go here.
    line: Mutex<Line>,
    /// Each waiter waits for its own ticket, so only a broadcast is sure to reach the right one.
    moved: Condvar,
    // END SOLUTION
}
// BEGIN SOLUTION

/// The tickets from `front` up to `next_ticket` belong to the threads that wait.
#[derive(Default)]
struct Line {
    next_ticket: u64,
    front: u64,
    readers: usize,
    writing: bool,
}

impl Line {
    fn draw_ticket(&mut self) -> u64 {
        self.next_ticket += 1;
        self.next_ticket - 1
    }
}
// END SOLUTION

impl FairLock {
    /// A free lock.
    pub fn new() -> Self {
        // BEGIN SOLUTION
        // STUB: todo!()
        Self {
            line: Mutex::default(),
            moved: Condvar::new(),
        }
        // END SOLUTION
    }

    /// Goes in as a reader, once every writer that came earlier has left.
    pub fn start_read(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut line = self.line.lock().unwrap();
        let ticket = line.draw_ticket();
        while line.front != ticket || line.writing {
            line = self.moved.wait(line).unwrap();
        }
        line.readers += 1;
        line.front += 1;
        // The next in line may be a reader too.
        self.moved.notify_all();
        // END SOLUTION
    }

    /// Leaves as a reader.
    pub fn done_read(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut line = self.line.lock().unwrap();
        line.readers -= 1;
        if line.readers == 0 {
            self.moved.notify_all();
        }
        // END SOLUTION
    }

    /// Goes in as a writer, once everybody who came earlier has left.
    pub fn start_write(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut line = self.line.lock().unwrap();
        let ticket = line.draw_ticket();
        while line.front != ticket || line.writing || line.readers > 0 {
            line = self.moved.wait(line).unwrap();
        }
        line.writing = true;
        line.front += 1;
        // END SOLUTION
    }

    /// Leaves as a writer.
    pub fn done_write(&self) {
        // BEGIN SOLUTION
        // STUB: todo!()
        let mut line = self.line.lock().unwrap();
        line.writing = false;
        self.moved.notify_all();
        // END SOLUTION
    }
}
