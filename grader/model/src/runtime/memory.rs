//! The memory model: which stores a load may read, and what it learns from them.
//!
//! It allows a subset of what C++20 does, so whatever it shows can happen. Stores take effect in
//! the order of the schedule. Only a plain load weaker than `SeqCst` may read an older one, and
//! never one that is hidden by a store which the thread has, through any chain, already seen.

use super::Execution;
use super::clock::Clock;
use super::publication::Origin;
use crate::record::{ObjectId, Site, ThreadIndex, UnlockedAccess};
use smallvec::SmallVec;
use std::sync::atomic::Ordering::{self, AcqRel, Acquire, Release, SeqCst};

const HISTORY: usize = 4;

struct Store {
    value: u64,
    serial: u32,
    /// What an acquiring reader learns.
    released: Clock,
    /// When each thread first wrote or read it.
    seen: Clock,
}

#[derive(Clone, Copy)]
struct Visit {
    thread: ThreadIndex,
    tick: u32,
    site: Site,
    write: bool,
    locked: bool,
    /// Whether its call had given up a mutex before.
    after_unlock: bool,
}

/// One atomic.
pub struct Word {
    pub id: ObjectId,
    is_static: bool,
    pub origin: Option<Origin>,
    /// Oldest first, and never empty.
    history: SmallVec<[Store; 2]>,
    /// Its last change, if that was a read-modify-write.
    pub taken_by: Option<Taker>,
    visits: Vec<Visit>,
}

#[derive(Clone, Copy)]
pub struct Taker {
    pub thread: ThreadIndex,
    pub call: u32,
    pub site: Site,
    pub acquires: bool,
}

pub fn acquires(ordering: Ordering) -> bool {
    matches!(ordering, Acquire | AcqRel | SeqCst)
}

pub fn releases(ordering: Ordering) -> bool {
    matches!(ordering, Release | AcqRel | SeqCst)
}

impl Word {
    pub fn new(id: ObjectId, value: u64, is_static: bool, origin: Option<Origin>) -> Self {
        let mut word = Self {
            id,
            is_static,
            origin,
            history: SmallVec::new(),
            taken_by: None,
            visits: Vec::new(),
        };
        word.overwrite(value);
        word
    }

    pub fn value(&self) -> u64 {
        self.history[self.history.len() - 1].value
    }

    /// Takes in a value written through `&mut`, when nobody else could be looking.
    pub fn overwrite(&mut self, value: u64) {
        self.history.clear();
        self.history.push(Store {
            value,
            serial: 0,
            released: Clock::default(),
            seen: Clock::default(),
        });
    }
}

impl Execution {
    /// How many stores, counting back from the latest, a load may read.
    pub fn readable(&self, word: usize, ordering: Ordering) -> u8 {
        if ordering == SeqCst {
            return 1;
        }
        let clock = &self.threads[self.current].clocks.all;
        let settled = self.settled_stores.max(clock.fenced);
        let known = |store: &Store| {
            store.serial <= settled
                || store
                    .seen
                    .entries()
                    .any(|(thread, tick)| tick <= clock.get(thread))
        };
        let history = &self.words[word].history;
        (history.len() - history.iter().rposition(known).unwrap_or(0)) as u8
    }

    /// Reads the store that is `age` back from the latest.
    pub fn read_word(&mut self, word: usize, age: u8, ordering: Ordering) -> u64 {
        let (word, me) = (&mut self.words[word], &mut self.threads[self.current]);
        self.footprint.read(word.id);
        let index = word.history.len() - 1 - usize::from(age);
        let store = &mut word.history[index];
        if store.seen.get(self.current) == 0 {
            store
                .seen
                .set(self.current, me.clocks.all.get(self.current));
        }
        if acquires(ordering) {
            me.clocks.all.join(&store.released);
        } else {
            me.to_acquire_by_fence.join(&store.released);
        }
        store.value
    }

    /// A read-modify-write carries on what the store before it released.
    pub fn write_word(&mut self, word: usize, value: u64, ordering: Ordering, modifies: bool) {
        let (word, me) = (&mut self.words[word], &mut self.threads[self.current]);
        let releasing = if releases(ordering) {
            &me.clocks.all
        } else {
            &me.released_by_fence
        };
        let last = word.history.len() - 1;
        let latest = &mut word.history[last];
        if modifies && latest.value == value {
            // A failed test-and-set: as good as a load, unless it passes something on.
            if releasing.get(self.current) > 0 {
                latest.released.join(releasing);
                me.clocks.all.tick(self.current);
                self.footprint.write(word.id);
            }
            return;
        }
        let mut released = releasing.clone();
        if modifies {
            released.join(&latest.released);
        }
        let mut seen = Clock::default();
        seen.set(self.current, me.clocks.all.get(self.current));
        me.clocks.all.tick(self.current);
        self.stores += 1;
        if word.history.len() == HISTORY {
            word.history.remove(0);
        }
        word.history.push(Store {
            value,
            serial: self.stores,
            released,
            seen,
        });
        self.footprint.write(word.id);
    }

    pub fn fence(&mut self, ordering: Ordering) {
        let me = &mut self.threads[self.current];
        if acquires(ordering) {
            me.clocks.all.join(&me.to_acquire_by_fence);
        }
        if ordering == SeqCst {
            me.clocks.all.fenced = self.stores;
        }
        if releases(ordering) {
            me.released_by_fence = me.clocks.all.clone();
            me.clocks.all.tick(self.current);
        }
    }

    /// In a monitor, notes an access that no lock orders against another thread's.
    ///
    /// A static is not the monitor's own state: it may be a source of ids, or a statistic.
    pub fn check_guarded(&mut self, word: usize, write: bool, site: Site) {
        let (word, me) = (&mut self.words[word], &self.threads[self.current]);
        if !self.settings.guard_atomics || word.is_static || self.unlocked_access.is_some() {
            return;
        }
        let clock = &me.clocks.locks;
        let this = Visit {
            thread: self.current,
            tick: clock.get(self.current),
            site,
            write,
            locked: me.mutexes_held > 0,
            after_unlock: me.last_unlock_in == Some(me.calls),
        };
        let unguarded = |other: &&Visit| {
            (write || other.write)
                && !(this.locked && other.locked)
                && other.tick > clock.get(other.thread)
        };
        if let Some(&other) = word.visits.iter().find(unguarded) {
            // A call may begin under its caller's lock, such as a semaphore, which is no mutex.
            let exposure = |visit: Visit| (!visit.locked, visit.after_unlock);
            let (culprit, other) = if exposure(other) > exposure(this) {
                (other, this)
            } else {
                (this, other)
            };
            self.unlocked_access = Some(UnlockedAccess {
                site: culprit.site,
                write: culprit.write,
                other: other.site,
            });
        }
        word.visits
            .retain(|old| (old.thread, old.write, old.locked) != (this.thread, write, this.locked));
        word.visits.push(this);
    }
}
