//! Plain memory: every load and store of the answer, and every block and frame that holds one.
//!
//! The compiler reports each access to [`hooks`]. Two accesses to one byte race unless both read,
//! both are atomic, or one happens before the other. Freeing a block and leaving a function count
//! as writes. Each schedule starts with the same heap, stacks and statics.

mod allocator;
mod check;
mod frames;
mod heap;
mod hooks;
mod pages;
mod shadow;
mod spans;
mod statics;

pub use allocator::Allocator;
pub use frames::{Frames, take_outermost_branch};
pub use pages::Stack;
pub use statics::is_static;

use super::AddressMap;
use super::clock::Clock;
use super::thread::MAX_THREADS;
use super::word::Word;
use crate::record::ThreadIndex;
use heap::Heap;
use shadow::Shadow;
use statics::Snapshot;
use std::ops::Range;

/// An event in a thread's life, as a vector clock can place it and a replay can find it.
#[derive(Debug, Clone, Copy)]
pub struct Moment {
    pub thread: ThreadIndex,
    pub tick: u32,
    /// How many accesses the schedule had made.
    pub serial: u32,
}

/// What the current thread knows of the others.
struct Observer<'a> {
    clock: &'a Clock,
    words: &'a [Word],
    word_at: &'a AddressMap<usize>,
}

impl Observer<'_> {
    /// Whether an access is over. A write to the `atomic` at some address is over also once its
    /// value has been read, with any ordering: no machine can still be making it.
    #[inline]
    fn knows_of(&self, access: Moment, atomic: Option<usize>) -> bool {
        let has_read = |address| {
            self.word_at
                .get(&address)
                .is_some_and(|&word| self.words[word].is_known_to(self.clock))
        };
        access.tick <= self.clock.get(access.thread) || atomic.is_some_and(has_read)
    }
}

/// The memory of a process that is given over to the model.
pub struct Memory {
    heap: Heap,
    shadow: Shadow,
    snapshot: Snapshot,
    /// What `std` keeps for itself and writes from inlined code, such as the lock on `stdout`.
    library: Vec<Range<usize>>,
    /// Whether writes are being collected into `library`.
    pub is_surveying: bool,
    /// Whether the compiler's hooks have been heard from.
    pub is_instrumented: bool,
    accesses: u32,
    /// For each thread, the lowest address of its stack that is watched.
    pub watched: [usize; MAX_THREADS],
}

impl Memory {
    pub fn new() -> Self {
        Self {
            heap: Heap::new(),
            shadow: Shadow::default(),
            snapshot: Snapshot::default(),
            library: Vec::new(),
            is_surveying: false,
            is_instrumented: false,
            accesses: 0,
            watched: [usize::MAX; MAX_THREADS],
        }
    }

    /// Returns the fuel that it took.
    pub fn begin_schedule(&mut self) -> u64 {
        self.heap.reset();
        self.shadow.reset();
        self.accesses = 0;
        let bytes = self.snapshot.take(&self.library) as u64;
        // Statics that do not fit in the processor's cache are copied much more slowly.
        bytes / 16 + bytes.saturating_sub(1 << 20) / 4
    }

    pub fn end_schedule(&mut self) {
        self.snapshot.restore();
    }

    /// The addresses of all the heap and the statics that a program can be using.
    pub fn in_use(&self) -> Vec<Range<usize>> {
        let (statics, heartbeats) = (statics::writable_data(), super::heartbeat::address());
        let around = [
            statics.start..heartbeats.start.min(statics.end),
            heartbeats.end.min(statics.end)..statics.end,
        ];
        self.heap.live_blocks().chain(around).collect()
    }

    fn belongs_to_library(&self, address: usize) -> bool {
        self.library.iter().any(|range| range.contains(&address))
    }
}
