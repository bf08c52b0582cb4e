//! The state of each kind of object in a schedule. The operations on them have their own files.

use super::clock::{Clock, Clocks};
use crate::record::{ObjectId, Site, ThreadIndex};
use crate::runtime::thread::ThreadSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Ties an object to its state in the current schedule, on first use.
///
/// Nothing else about the object is reset, so `new` can be `const` and statics work.
#[derive(Debug, Default)]
pub struct Binding {
    pub slot: AtomicU64,
    /// These two are read only to show a schedule.
    pub made_at: Option<Site>,
    pub contents: Option<&'static Contents>,
}

/// Where the value lies that a lock guards, and what it is.
#[derive(Debug)]
pub struct Contents {
    /// In bytes, from the lock's [`Binding`].
    pub offset: isize,
    pub size: usize,
    pub type_name: fn() -> &'static str,
}

impl Contents {
    /// Takes the offsets of the binding and of the value within the lock.
    pub const fn of<T>(binding: usize, value: usize) -> Self {
        Self {
            offset: value as isize - binding as isize,
            size: size_of::<T>(),
            type_name: std::any::type_name::<T>,
        }
    }
}

impl Binding {
    pub const fn new() -> Self {
        Self {
            slot: AtomicU64::new(0),
            made_at: None,
            contents: None,
        }
    }

    /// For an object of the answer's, which is named after the place where it is made.
    #[track_caller]
    pub const fn named(contents: Option<&'static Contents>) -> Self {
        Self {
            slot: AtomicU64::new(0),
            made_at: Some(std::panic::Location::caller()),
            contents,
        }
    }

    /// The object's index in a table of length `len`, if it has one in this schedule.
    pub fn index(&self, epoch: u32, len: usize) -> Option<usize> {
        let bits = self.slot.load(Relaxed);
        let index = bits as u32 as usize;
        ((bits >> 32) as u32 == epoch && index < len).then_some(index)
    }

    pub fn bind(&self, epoch: u32, index: usize) {
        self.slot
            .store(u64::from(epoch) << 32 | index as u64, Relaxed);
    }
}

#[derive(Default)]
pub struct MutexState {
    pub id: ObjectId,
    /// The address of the value that it guards, in a pinpointed schedule.
    pub guarded: Option<(usize, &'static Contents)>,
    pub owner: Option<ThreadIndex>,
    pub locked_at: Option<Site>,
    pub clocks: Clocks,
}

#[derive(Default)]
pub struct CondvarState {
    pub id: ObjectId,
    pub waiters: ThreadSet,
    /// The holders of the `RwLock` whose waiters sleep here.
    pub holders: Vec<ThreadIndex>,
    /// That of the latest wait, and whether an earlier one had another.
    pub mutex: Option<usize>,
    pub has_several_mutexes: bool,
}

#[derive(Default)]
pub struct DataState {
    pub last_write: Option<(ThreadIndex, u32)>,
    pub reads: Clock,
}

#[derive(Default)]
pub struct SignalState {
    pub id: ObjectId,
    pub open: bool,
    pub clocks: Clocks,
}
