//! One atomic of loom's, behind an atomic of any type.

use crate::execution::{current, spin};
use crate::thread::ThreadId;
use loom::sync::atomic::{AtomicU64, fence};
use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering::{self, Relaxed, SeqCst};

/// How often loom sees a thread read an unchanged word. Each further read is a step of a spin.
const READS_SHOWN: u32 = 2;

#[derive(Debug)]
pub struct Word {
    /// It starts at 0, so it holds `value ^ initial`.
    atomic: AtomicU64,
    initial: u64,
    latest: Cell<u64>,
    /// Who has read the word since it last changed.
    readers: RefCell<Vec<Reader>>,
}

#[derive(Debug, Clone, Copy)]
struct Reader {
    key: (ThreadId, Ordering),
    reads: u32,
    saw: u64,
}

impl Word {
    pub fn new(initial: u64) -> Self {
        Self {
            atomic: current().execution.take_atomic(),
            initial,
            latest: Cell::new(initial),
            readers: RefCell::default(),
        }
    }

    pub fn latest(&self) -> u64 {
        self.latest.get()
    }

    #[track_caller]
    pub fn load(&self, order: Ordering) -> u64 {
        if self.repeats(order, &|_| true) {
            return self.latest();
        }
        fence_if_seq_cst(order);
        let value = self.atomic.load(order) ^ self.initial;
        self.note_read(order, value);
        value
    }

    /// It is sent as a swap. loom lets a swap miss a plain store, and a right spinlock spin for ever.
    #[track_caller]
    pub fn store(&self, value: u64, order: Ordering) {
        self.atomic.swap(value ^ self.initial, order);
        self.note_write(value);
        fence_if_seq_cst(order);
    }

    /// Replaces the value with what `change` makes of it, if anything, and gives the old one.
    #[track_caller]
    pub fn modify(
        &self,
        success: Ordering,
        failure: Ordering,
        change: &dyn Fn(u64) -> Option<u64>,
    ) -> Result<u64, u64> {
        let order_for = |value| change(value).map_or(failure, |_| success);
        let changes_nothing = |value| change(value).is_none_or(|new| new == value);
        if self.repeats(order_for(self.latest()), &changes_nothing) {
            let old = self.latest();
            return change(old).map(|_| old).ok_or(old);
        }
        // loom has no general read-modify-write, and may run other threads before this one.
        loop {
            let old = self.latest();
            let (new, order) = (change(old), order_for(old));
            fence_if_seq_cst(order);
            let (from, to) = (old ^ self.initial, new.unwrap_or(old) ^ self.initial);
            if self
                .atomic
                .compare_exchange(from, to, order, Relaxed)
                .is_err()
            {
                continue;
            }
            fence_if_seq_cst(order);
            match new {
                Some(new) if new != old => self.note_write(new),
                _ => self.note_read(order, old),
            }
            return new.map(|_| old).ok_or(old);
        }
    }

    /// Whether the read would only see what this thread has already seen, so that loom need not.
    fn repeats(&self, order: Ordering, only_reads: &dyn Fn(u64) -> bool) -> bool {
        let key = (current().thread.id(), order);
        let reader = || {
            let readers = self.readers.borrow();
            readers.iter().find(|it| it.key == key).copied()
        };
        match reader() {
            // After a yield, loom serves a newer value.
            Some(reader) if reader.saw != self.latest() => loom::thread::yield_now(),
            Some(reader) if reader.reads >= READS_SHOWN && only_reads(reader.saw) => spin(),
            _ => return false,
        }
        reader().is_some_and(|it| it.saw == self.latest() && only_reads(it.saw))
    }

    fn note_read(&self, order: Ordering, saw: u64) {
        let key = (current().thread.id(), order);
        let mut readers = self.readers.borrow_mut();
        let earlier = readers.extract_if(.., |it| it.key == key).next();
        let reads = earlier.map_or(1, |it| it.reads + 1);
        readers.push(Reader { key, reads, saw });
    }

    fn note_write(&self, value: u64) {
        self.latest.set(value);
        self.readers.borrow_mut().clear();
    }
}

/// loom takes a `SeqCst` access for an acquire and a release, and models only the fence in full.
fn fence_if_seq_cst(order: Ordering) {
    if order == SeqCst {
        fence(SeqCst);
    }
}
