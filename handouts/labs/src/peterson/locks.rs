//! Peterson's and Dekker's locks, for threads 0 and 1. Edit them, and run the lab again.

use harness::model::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::atomic::Ordering;

pub const FILE: &str = file!();

#[derive(Clone, Copy)]
pub struct Orderings {
    pub load: Ordering,
    pub store: Ordering,
}

pub trait ForTwo: Sync {
    fn new(orderings: Orderings) -> Self;
    fn enter(&self, me: usize);
    fn leave(&self, me: usize);
}

pub struct Peterson {
    wants: [AtomicBool; 2],
    /// Who goes first if both want to.
    turn: AtomicUsize,
    orderings: Orderings,
}

impl ForTwo for Peterson {
    fn new(orderings: Orderings) -> Self {
        Self {
            wants: Default::default(),
            turn: AtomicUsize::new(0),
            orderings,
        }
    }

    fn enter(&self, me: usize) {
        let Orderings { load, store } = self.orderings;
        let other = 1 - me;
        self.wants[me].store(true, store);
        self.turn.store(other, store);
        while self.wants[other].load(load) && self.turn.load(load) == other {}
    }

    fn leave(&self, me: usize) {
        self.wants[me].store(false, self.orderings.store);
    }
}

pub struct Dekker {
    wants: [AtomicBool; 2],
    /// Who may insist if both want to.
    turn: AtomicUsize,
    orderings: Orderings,
}

impl ForTwo for Dekker {
    fn new(orderings: Orderings) -> Self {
        Self {
            wants: Default::default(),
            turn: AtomicUsize::new(0),
            orderings,
        }
    }

    fn enter(&self, me: usize) {
        let Orderings { load, store } = self.orderings;
        let other = 1 - me;
        self.wants[me].store(true, store);
        while self.wants[other].load(load) {
            if self.turn.load(load) == other {
                self.wants[me].store(false, store);
                while self.turn.load(load) == other {}
                self.wants[me].store(true, store);
            }
        }
    }

    fn leave(&self, me: usize) {
        self.turn.store(1 - me, self.orderings.store);
        self.wants[me].store(false, self.orderings.store);
    }
}
