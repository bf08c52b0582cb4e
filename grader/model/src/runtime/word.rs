//! One atomic, with the history of its stores. [`super::orderings`] says which of them a load may read.

use super::clock::Clock;
use crate::record::{ObjectId, Site, ThreadIndex};
use smallvec::SmallVec;

/// One atomic.
pub struct Word {
    pub id: ObjectId,
    /// In modification order, and never empty.
    pub history: SmallVec<[Store; 2]>,
    /// Its last change, if that was a read-modify-write.
    pub taken_by: Option<Taker>,
    /// The latest access of each kind by each thread. See [`super::guarded`].
    pub visits: Vec<Visit>,
}

#[derive(Default)]
pub struct Store {
    pub value: u64,
    /// Its place in the schedule, among all stores.
    pub serial: u32,
    pub is_modification: bool,
    /// What an acquiring reader learns.
    pub released: Clock,
    /// When each thread first wrote or read it.
    pub seen: Clock,
    /// How many `SeqCst` fences came before the first `SeqCst` operation that wrote or read it.
    pub seq_cst_since: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct Taker {
    pub thread: ThreadIndex,
    pub call: u32,
    pub site: Site,
    pub acquires: bool,
}

#[derive(Clone, Copy)]
pub struct Visit {
    pub thread: ThreadIndex,
    pub tick: u32,
    pub site: Site,
    pub write: bool,
    pub locked: bool,
    /// Whether its call had given up a mutex before.
    pub after_unlock: bool,
}

impl Store {
    pub fn is_known_to(&self, clock: &Clock) -> bool {
        let mut seen = self.seen.entries();
        seen.any(|(thread, tick)| tick <= clock.get(thread))
    }
}

/// A store is named by its *age*: how many come after it in modification order.
impl Word {
    pub fn new(id: ObjectId, value: u64) -> Self {
        let mut word = Self {
            id,
            history: SmallVec::new(),
            taken_by: None,
            visits: Default::default(),
        };
        word.overwrite(value);
        word
    }

    pub fn value(&self) -> u64 {
        self.value_at(0)
    }

    pub fn value_at(&self, age: usize) -> u64 {
        self.history[self.index(age)].value
    }

    /// Whether the latest store was written or read by something that the clock knows of.
    pub fn is_known_to(&self, clock: &Clock) -> bool {
        self.history[self.index(0)].is_known_to(clock)
    }

    /// Whether a new store may come right after that one.
    pub fn has_room_after(&self, age: usize) -> bool {
        age == 0 || !self.history[self.index(age - 1)].is_modification
    }

    /// Takes in a value that was written through `&mut`, when nobody else could be looking.
    pub fn overwrite(&mut self, value: u64) {
        self.history.clear();
        self.history.push(Store {
            value,
            ..Store::default()
        });
    }

    pub fn index(&self, age: usize) -> usize {
        self.history.len() - 1 - age
    }
}
