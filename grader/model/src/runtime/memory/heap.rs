//! The heap of a schedule: an arena that reuses no address, and is emptied for the next schedule.
//!
//! Blocks are taken from both of its ends, so that their addresses say nothing of their age.

use super::spans::{LONG_BYTES, Spans};
use super::{Moment, pages};
use crate::record::Failure;
use crate::runtime::{End, step, with_if_inside};
use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::Range;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What an answer may have allocated at one time, as the handouts say.
const MAX_LIVE_BYTES: usize = 1 << 30;
/// It holds the freed blocks too. Windows sets memory aside for all of it, used or not.
const HEAP_BYTES: usize = if cfg!(windows) { 256 << 20 } else { 1280 << 20 };
/// No two blocks share a word of shadow memory.
const MIN_ALIGN: usize = 16;

/// Where the arena starts. Until there is one, no address lies within it.
static START: AtomicUsize = AtomicUsize::new(usize::MAX - HEAP_BYTES);

fn is_in_arena(address: usize) -> bool {
    address.wrapping_sub(START.load(Relaxed)) < HEAP_BYTES
}

pub struct Heap {
    start: *mut u8,
    /// From the bottom up, and from the top down.
    low: Vec<Block>,
    high: Vec<Block>,
    /// No schedule has used these addresses, so they still hold zeroes.
    untouched: Range<usize>,
    pub live_bytes: usize,
}

pub struct Block {
    pub bytes: Range<usize>,
    pub freed: Option<Moment>,
    /// Only a large block has them.
    pub spans: Option<Box<Spans>>,
}

impl Heap {
    pub fn new() -> Self {
        let start = pages::heap(HEAP_BYTES);
        START.store(start.addr(), Relaxed);
        Self {
            start,
            live_bytes: 0,
            low: Vec::new(),
            high: Vec::new(),
            untouched: start.addr()..start.addr() + HEAP_BYTES,
        }
    }

    pub fn reset(&mut self) {
        self.live_bytes = 0;
        self.low.clear();
        self.high.clear();
    }

    pub fn contains(&self, address: usize) -> bool {
        is_in_arena(address)
    }

    /// A new block, and whether it is sure to hold zeroes.
    fn allocate(&mut self, layout: Layout) -> Option<(*mut u8, bool)> {
        let (size, align) = (layout.size(), layout.align().max(MIN_ALIGN));
        let free = self.free_range();
        // The Thue-Morse sequence: however many blocks a call takes, its first comes from each end in time.
        let is_low = (self.low.len() + self.high.len())
            .count_ones()
            .is_multiple_of(2);
        let start = match is_low {
            true => free.start.checked_next_multiple_of(align)?,
            false => free.end.checked_sub(size)? / align * align,
        };
        let end = start
            .checked_add(size)
            .filter(|&end| free.start <= start && end <= free.end)?;
        let is_zeroed = self.untouched.start <= start && end <= self.untouched.end;
        let block = Block {
            bytes: start..end,
            freed: None,
            spans: (size >= LONG_BYTES).then(Box::default),
        };
        if is_low {
            self.untouched.start = self.untouched.start.max(end);
            self.low.push(block);
        } else {
            self.untouched.end = self.untouched.end.min(start);
            self.high.push(block);
        }
        Some((self.start.with_addr(start), is_zeroed))
    }

    fn free_range(&self) -> Range<usize> {
        let bottom = self.start.addr();
        let start = self.low.last().map_or(bottom, |it| it.bytes.end);
        start
            ..self
                .high
                .last()
                .map_or(bottom + HEAP_BYTES, |it| it.bytes.start)
    }

    pub fn block_at(&mut self, address: usize) -> Option<&mut Block> {
        let block = if address < self.free_range().start {
            let index = self.low.partition_point(|it| it.bytes.end <= address);
            self.low.get_mut(index)
        } else {
            let index = self.high.partition_point(|it| it.bytes.start > address);
            self.high.get_mut(index)
        };
        block.filter(|it| it.bytes.contains(&address))
    }
}

/// The global allocator of a test binary. Model threads get their blocks from the schedule's
/// arena, and all other code from the system.
pub struct Allocator;

/// `None` for code that is no model thread's.
fn from_arena(layout: Layout, zeroed: bool) -> Option<*mut u8> {
    let allocated = with_if_inside(|e| {
        let heap = &mut e.memory.as_mut()?.heap;
        heap.live_bytes = heap.live_bytes.saturating_add(layout.size());
        if heap.live_bytes > MAX_LIVE_BYTES {
            e.fail_in_plain_code(End::Failed(Failure::OutOfMemory(e.current)));
            return Some(None);
        }
        let Some((block, is_zeroed)) = heap.allocate(layout) else {
            e.finish(End::Limit(
                "one schedule allocates more memory than the model has",
            ));
            return Some(None);
        };
        if zeroed && !is_zeroed {
            e.budget.spent += layout.size() as u64 / 32;
            // SAFETY: the block is new, and that long.
            unsafe { block.write_bytes(0, layout.size()) };
        }
        Some(Some(block))
    });
    Some(allocated??.unwrap_or_else(|| step::abandon()))
}

// SAFETY: blocks of the arena do not overlap, and stay until the threads that can reach them have
// been abandoned. Every other call is passed on to the system's allocator.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        from_arena(layout, false).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        from_arena(layout, true).unwrap_or_else(|| unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !is_in_arena(block.addr()) {
            return unsafe { System.realloc(block, layout, size) };
        }
        unsafe {
            let new = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !new.is_null() {
                let kept = size.min(layout.size());
                ptr::copy_nonoverlapping(block, new, kept);
                with_if_inside(|e| e.budget.spent += kept as u64 / 16);
                self.dealloc(block, layout);
            }
            new
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_in_arena(block.addr()) {
            with_if_inside(|e| e.free(block.addr(), layout.size()));
        } else {
            unsafe { System.dealloc(block, layout) }
        }
    }
}
