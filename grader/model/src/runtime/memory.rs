//! Plain memory: every load and store of the answer, and every block and frame that holds one.
//!
//! The compiler reports each access to [`hooks`]. Two accesses to one byte race unless both read,
//! both are atomic, or one happens before the other. Freeing a block and leaving a function count
//! as writes. Each schedule starts with the same heap, stacks and statics.

mod frames;
mod heap;
mod hooks;
mod pages;
mod shadow;
mod spans;
mod statics;

pub use frames::Frames;
pub use heap::Allocator;
pub use pages::Stack;
pub use statics::is_static;

use super::clock::Clock;
use super::orderings::Word;
use super::thread::MAX_THREADS;
use super::{AddressMap, End, Execution};
use crate::record::{Action, Failure, ThreadIndex, Touch};
use heap::{Block, Heap};
use shadow::Shadow;
use statics::Snapshot;
use std::ops::Range;

/// What a checked access costs, beside a step of plain code.
const ACCESS_FUEL: u64 = 5;

/// A stack is watched further by so many bytes at a time, to take in the variables nearby.
const WATCH_BYTES: usize = 512;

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

/// It borrows single fields, so that the shadow memory can change meanwhile.
macro_rules! observer {
    ($e:expr) => {
        Observer {
            clock: &$e.threads[$e.current].clocks.all,
            words: &$e.words,
            word_at: &$e.word_at,
        }
    };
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
        self.snapshot.take(&self.library) as u64 / 16
    }

    pub fn end_schedule(&mut self) {
        self.snapshot.restore();
    }

    fn belongs_to_library(&self, address: usize) -> bool {
        self.library.iter().any(|range| range.contains(&address))
    }
}

impl Execution {
    /// Checks and records one access by the current thread. Returns false if that ends the schedule.
    #[inline]
    pub fn touch(&mut self, address: usize, size: usize, touch: Touch) -> bool {
        let Some(now) = self.next_moment(touch) else {
            return true;
        };
        let Some(memory) = &mut self.memory else {
            return true;
        };

        size == 0
            || memory.shadow.repeats(address, size, touch, now)
            || self.touch_anew(address..address.saturating_add(size), touch, now)
    }

    #[inline(always)]
    fn next_moment(&mut self, touch: Touch) -> Option<Moment> {
        let memory = self.memory.as_mut().filter(|it| it.is_instrumented)?;
        if self.end.is_some() || self.was_watched_late {
            return None;
        }
        self.budget.spent += ACCESS_FUEL;
        memory.accesses = memory.accesses.wrapping_add(1);
        let now = Moment {
            thread: self.current,
            tick: self.threads[self.current].clocks.all.get(self.current),
            serial: memory.accesses,
        };
        if self.pinpoint.is_some() {
            self.record_if_wanted(now, touch);
        }
        Some(now)
    }

    #[cold]
    fn record_if_wanted(&mut self, now: Moment, touch: Touch) {
        if self
            .pinpoint
            .iter()
            .flatten()
            .any(|&serial| serial == now.serial)
        {
            self.record(None, || Action::Memory(touch));
        }
    }

    #[inline(never)]
    fn touch_anew(&mut self, bytes: Range<usize>, touch: Touch, now: Moment) -> bool {
        let Some(memory) = &mut self.memory else {
            return true;
        };
        let start = bytes.start;
        let mut stacks = self.threads.iter();
        if memory.heap.contains(start) {
            let clock = &self.threads[now.thread].clocks.all;
            match memory.heap.block_at(start) {
                Some(&mut Block {
                    freed: freed @ Some(_),
                    ..
                }) => return self.report_dangling(freed, now),
                Some(Block {
                    spans: Some(spans), ..
                }) => {
                    if let Some(earlier) = spans.race_with(&bytes, touch, clock) {
                        return self.report_race(earlier, now);
                    }
                    if spans.record(&bytes, touch, now, clock) {
                        return true;
                    }
                }
                _ => {}
            }
        } else if let Some(owner) = stacks.position(|thread| thread.frames.is_on_stack(start)) {
            let frames = &mut self.threads[owner].frames;
            if frames.is_private(start) {
                if owner != now.thread {
                    frames.watched = start - start % WATCH_BYTES;
                    memory.watched[owner] = frames.watched;
                    self.was_watched_late = true;
                }
                return true;
            }
            let known = self.threads[now.thread].clocks.all.get(owner);
            let atomic = (touch == Touch::AtomicWrite).then_some(start);
            if owner != now.thread && !self.threads[owner].frames.visit(start, known, now, atomic) {
                return self.report_dangling(None, now);
            }
        } else if memory.belongs_to_library(start) {
            return true;
        } else if memory.is_surveying && touch.is_write() {
            memory.library.push(bytes);
            return true;
        } else if !is_static(start) {
            // Constants, and what the model itself has allocated.
            if let Some(facility) = super::ready_made::marked_at(start) {
                self.note_use(facility, None);
            }
            return true;
        }

        self.budget.spent += ACCESS_FUEL * (1 + bytes.len() as u64 / 8);
        let mut ended_atomics = Vec::new();
        let recorded =
            memory
                .shadow
                .record(bytes, touch, now, &observer!(self), &mut ended_atomics);
        for address in ended_atomics {
            self.word_at.remove(&address);
        }
        recorded.map_or_else(|earlier| self.report_race(earlier.at, now), |()| true)
    }

    /// As [`Execution::touch`], from a function whose frame ends at `here`.
    #[inline]
    fn touch_from(&mut self, here: usize, address: usize, size: usize, touch: Touch) -> bool {
        if size > 0 && (self.threads[self.current].frames.stack.start..here).contains(&address) {
            return self
                .next_moment(touch)
                .is_none_or(|now| self.report_dangling(None, now));
        }
        self.touch(address, size, touch)
    }

    /// An operation on a mutex or a condition variable needs the object to be there.
    pub fn touch_object<T>(&mut self, object: &T) {
        let address = std::ptr::from_ref(object).addr();
        self.touch(address, size_of::<T>(), Touch::AtomicRead);
    }

    fn free(&mut self, address: usize, size: usize) {
        if let Some(Memory { heap, .. }) = self.memory.as_deref_mut() {
            heap.live_bytes = heap.live_bytes.saturating_sub(size);
        }
        let now = self.next_moment(Touch::Free);
        let (Some(now), Some(memory)) = (now, &mut self.memory) else {
            return;
        };
        let Some(block) = memory.heap.block_at(address) else {
            return;
        };
        if let freed @ Some(_) = block.freed.replace(now) {
            self.report_dangling(freed, now);
            return;
        }
        let (bytes, observer) = (block.bytes.clone(), observer!(self));
        let long = block
            .spans
            .take()
            .and_then(|it| it.race_with(&bytes, Touch::Free, observer.clock));
        if let Some(earlier) = long.or(memory.shadow.forget(bytes, &observer).map(|it| it.at)) {
            self.report_race(earlier, now);
        }
    }

    /// Ends the frames that lie at `bottom` or below it. Returns false if that ends the schedule.
    #[inline]
    fn leave_frames(&mut self, bottom: usize) -> bool {
        let me = &mut self.threads[self.current];
        if !me.frames.leave(bottom) {
            return true;
        }
        let mut visits = me.frames.end_visits().into_iter();
        let unordered = visits.find(|&(at, atomic)| !observer!(self).knows_of(at, atomic));
        match (unordered, self.next_moment(Touch::Leave)) {
            (Some((visit, _)), Some(now)) => self.report_race(visit, now),
            _ => true,
        }
    }

    #[cold]
    fn report_race(&mut self, earlier: Moment, later: Moment) -> bool {
        self.at_fault = vec![earlier.serial, later.serial];
        self.finish(End::Failed(Failure::Race {
            name: crate::record::PLAIN_MEMORY,
            earlier: earlier.thread,
            later: later.thread,
        }));
        false
    }

    /// `freed` is `None` for a variable whose function has returned.
    #[cold]
    fn report_dangling(&mut self, freed: Option<Moment>, now: Moment) -> bool {
        self.at_fault = freed.iter().chain([&now]).map(|it| it.serial).collect();
        self.finish(End::Failed(Failure::Dangling {
            thread: now.thread,
            freed_by: freed.map(|it| it.thread),
        }));
        false
    }
}
