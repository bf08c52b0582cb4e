//! Atomics that one thread makes and another uses, such as a queue lock's node.
//!
//! Making one is a plain write, which a `const fn new` cannot report. But it comes after its
//! memory was allocated or, on a stack, after the call began. So another thread that uses it must
//! have acquired something that its maker released since then.

use super::{EXECUTION, End, Execution, INSIDE, STACK_BYTES};
use crate::record::{Failure, ThreadIndex};
use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::Range;

/// An atomic is first used soon after it is made. If not, its publication goes unchecked.
const RECENT_ALLOCATIONS: usize = 32;

/// A thread, and the earliest tick at which it can have made something.
pub type Origin = (ThreadIndex, u32);

/// The start of a call into the answer.
pub struct Frame {
    /// The call's own variables lie below this address.
    boundary: usize,
    tick: u32,
}

pub struct Allocation {
    addresses: Range<usize>,
    origin: Origin,
}

/// The system's allocator, which also tells the model who allocated what.
pub struct WatchedAllocator;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for WatchedAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        noted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        noted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        noted(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

fn noted(block: *mut u8, size: usize) -> *mut u8 {
    if INSIDE.get() {
        // While the execution is borrowed, it is the model itself that allocates.
        EXECUTION.with(|execution| {
            if let Ok(mut e) = execution.try_borrow_mut() {
                let origin = (e.current, e.threads[e.current].clocks.all.get(e.current));
                if e.allocations.len() == RECENT_ALLOCATIONS {
                    e.allocations.pop_front();
                }
                let addresses = block.addr()..block.addr().saturating_add(size);
                e.allocations.push_back(Allocation { addresses, origin });
            }
        });
    }
    block
}

impl Execution {
    pub fn open_frame(&mut self, boundary: usize) {
        let me = &mut self.threads[self.current];
        me.clocks.all.tick(self.current);
        let tick = me.clocks.all.get(self.current);
        me.frames.push(Frame { boundary, tick });
    }

    /// Who made what lies at `address`, if that is known.
    pub fn origin_of(&self, address: usize) -> Option<Origin> {
        let on_stack = |top: usize| top.wrapping_sub(address) < STACK_BYTES - STACK_BYTES / 16;
        if let Some(maker) = self
            .threads
            .iter()
            .position(|thread| on_stack(thread.stack_top))
        {
            let mut frames = self.threads[maker].frames.iter();
            return frames
                .rfind(|frame| address < frame.boundary)
                .map(|frame| (maker, frame.tick));
        }
        let mut allocations = self.allocations.iter();
        allocations
            .rfind(|block| block.addresses.contains(&address))
            .map(|block| block.origin)
    }

    /// Fails the schedule if the current thread need not see the atomic as made.
    pub fn check_published(&mut self, word: usize) {
        if let Some((maker, tick)) = self.words[word].origin
            && tick > self.threads[self.current].clocks.all.get(maker)
        {
            let race = Failure::Race {
                name: "a node that the first has made",
                earlier: maker,
                later: self.current,
            };
            self.finish(End::Failed(race));
        }
    }
}
