//! The state that a scenario's threads share.
//!
//! A scenario must share nothing else, since the search reorders only what it can see. Apart
//! from a [`Gate`], none of these orders anything in the answer, so none can hide a race.

use crate::note;
use model::probe::{self, RaceDetector, Signal};
use model::record::Failure;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, Once};

fn touch(signal: &Signal, write: bool) {
    if probe::is_active() {
        signal.touch(write);
    }
}

fn overlap(is_shared: bool) -> ! {
    match probe::is_active() {
        true => probe::fail(Failure::Overlap { is_shared }),
        false => super::fail(overlap_in_words(is_shared).to_owned()),
    }
}

pub(crate) fn overlap_in_words(is_shared: bool) -> &'static str {
    match is_shared {
        true => "a reader is inside together with a writer",
        false => "two threads are inside at once, and one of them should be alone",
    }
}

/// A plain number that the answer must protect. A race on it fails the test.
///
/// It is `Send + Sync`, and not `Clone`, `Debug` or `Default`.
pub struct Data {
    value: AtomicUsize,
    races: RaceDetector,
}

impl Data {
    /// It counts as written before any thread starts.
    pub fn new(value: usize) -> Self {
        Self {
            value: AtomicUsize::new(value),
            races: RaceDetector::default(),
        }
    }

    /// A plain read.
    pub fn get(&self) -> usize {
        self.report(false);
        self.value.load(Relaxed)
    }

    /// A plain write.
    pub fn set(&self, value: usize) {
        self.report(true);
        self.value.store(value, Relaxed);
    }

    /// A plain `+= 1`, which real threads can lose.
    pub fn increment(&self) {
        self.set(self.value.load(Relaxed) + 1);
    }

    fn report(&self, write: bool) {
        if probe::is_active() {
            self.races.access("the data", write, true);
        }
    }
}

/// A number that any thread may change at any time.
#[derive(Default)]
pub struct Counter {
    value: AtomicUsize,
    signal: Signal,
}

impl Counter {
    /// Returns the new value.
    pub fn add(&self, amount: usize) -> usize {
        touch(&self.signal, true);
        self.value.fetch_add(amount, Relaxed) + amount
    }

    /// Returns the new value.
    pub fn subtract(&self, amount: usize) -> usize {
        touch(&self.signal, true);
        self.value.fetch_sub(amount, Relaxed) - amount
    }

    /// The latest value.
    pub fn get(&self) -> usize {
        touch(&self.signal, false);
        self.value.load(Relaxed)
    }
}

/// The order in which things happened.
#[derive(Default)]
pub struct Log {
    entries: Mutex<Vec<usize>>,
    signal: Signal,
}

impl Log {
    /// Adds an entry at the end.
    pub fn push(&self, entry: usize) {
        touch(&self.signal, true);
        self.entries
            .lock()
            .expect("never held in a panic")
            .push(entry);
    }

    /// The entries so far.
    pub fn to_vec(&self) -> Vec<usize> {
        touch(&self.signal, false);
        self.entries.lock().expect("never held in a panic").clone()
    }
}

/// A critical section that fails the test if a thread which must be alone is not.
#[derive(Default)]
pub struct Room(Counter);

impl Room {
    /// Counts for more than any number of readers.
    const ALONE: usize = 1 << 16;

    /// Enters and leaves, alone.
    pub fn visit(&self) {
        self.enter();
        self.leave();
    }

    /// Nobody else may be inside.
    pub fn enter(&self) {
        let inside = self.0.add(Self::ALONE);
        note!("is inside");
        if inside != Self::ALONE {
            overlap(false);
        }
    }

    /// Undoes [`Room::enter`].
    pub fn leave(&self) {
        self.0.subtract(Self::ALONE);
    }

    /// Only others who came in this way may be inside.
    pub fn enter_shared(&self) {
        let inside = self.0.add(1);
        note!("is inside");
        if inside >= Self::ALONE {
            overlap(true);
        }
    }

    /// Undoes [`Room::enter_shared`].
    pub fn leave_shared(&self) {
        self.0.subtract(1);
    }
}

/// Holds threads until the scenario opens it. They then see what came before the opening.
pub struct Gate {
    on_model: Signal,
    on_threads: Once,
}

impl Default for Gate {
    fn default() -> Self {
        Self {
            on_model: Signal::default(),
            on_threads: Once::new(),
        }
    }
}

impl Gate {
    /// Opens it. It stays open.
    pub fn open(&self) {
        if probe::is_active() {
            self.on_model.open()
        } else {
            self.on_threads.call_once(|| {})
        }
    }

    /// Waits until it is open.
    pub fn pass(&self) {
        if probe::is_active() {
            self.on_model.pass()
        } else {
            self.on_threads.wait()
        }
    }
}
