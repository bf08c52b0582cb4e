//! The heap of a schedule: an arena that reuses no address, and is emptied for the next schedule.

use super::{Moment, pages};
use crate::runtime::{End, turn, with_if_inside};
use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::Range;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Half of what the sandbox gives a test.
const HEAP_BYTES: usize = 512 << 20;
/// No two blocks share a word of shadow memory.
const MIN_ALIGN: usize = 16;

/// Where the arena starts. Until there is one, no address lies within it.
static START: AtomicUsize = AtomicUsize::new(usize::MAX - HEAP_BYTES);

fn is_in_arena(address: usize) -> bool {
    address.wrapping_sub(START.load(Relaxed)) < HEAP_BYTES
}

pub struct Heap {
    start: *mut u8,
    /// In the order of their addresses.
    blocks: Vec<Block>,
    /// No schedule has used the arena from this address up, so it still holds zeroes.
    untouched: usize,
}

struct Block {
    bytes: Range<usize>,
    freed: Option<Moment>,
}

impl Heap {
    pub fn new() -> Self {
        let start = pages::heap(HEAP_BYTES);
        START.store(start.addr(), Relaxed);
        Self {
            start,
            blocks: Vec::new(),
            untouched: start.addr(),
        }
    }

    pub fn reset(&mut self) {
        self.blocks.clear();
    }

    pub fn contains(&self, address: usize) -> bool {
        is_in_arena(address)
    }

    /// A new block, and how many of its first bytes may not be zero.
    fn allocate(&mut self, layout: Layout) -> Option<(*mut u8, usize)> {
        let next = self
            .blocks
            .last()
            .map_or(self.start.addr(), |it| it.bytes.end);
        let start = next.checked_next_multiple_of(layout.align().max(MIN_ALIGN))?;
        let end = start
            .checked_add(layout.size())
            .filter(|&end| is_in_arena(end))?;
        let dirty = self.untouched.min(end).saturating_sub(start);
        self.untouched = self.untouched.max(end);
        self.blocks.push(Block {
            bytes: start..end,
            freed: None,
        });
        Some((self.start.with_addr(start), dirty))
    }

    fn block_at(&mut self, address: usize) -> Option<&mut Block> {
        let index = self.blocks.partition_point(|it| it.bytes.end <= address);
        let block = self.blocks.get_mut(index);
        block.filter(|it| it.bytes.contains(&address))
    }

    pub fn freed_at(&mut self, address: usize) -> Option<Moment> {
        self.block_at(address)?.freed
    }

    /// Fails, with the first time, if the block has been freed already.
    pub fn free(&mut self, address: usize, now: Moment) -> Result<Range<usize>, Option<Moment>> {
        let block = self.block_at(address).ok_or(None)?;
        match block.freed.replace(now) {
            None => Ok(block.bytes.clone()),
            first => Err(first),
        }
    }
}

/// The global allocator of a test binary. Model threads get their blocks from the schedule's
/// arena, and all other code from the system.
pub struct Allocator;

/// `None` for code that is no model thread's.
fn from_arena(layout: Layout, zeroed: bool) -> Option<*mut u8> {
    let allocated = with_if_inside(|e| {
        let block = e.memory.as_mut()?.heap.allocate(layout);
        if let Some((block, dirty)) = block.filter(|_| zeroed) {
            e.budget.spent += dirty as u64 / 32;
            // SAFETY: the block is new, and at least that long.
            unsafe { block.write_bytes(0, dirty) };
        }
        Some(block)
    });
    match allocated?? {
        Some((block, _)) => Some(block),
        None => turn::halt(End::Limit("a schedule allocates more than 512 MiB")),
    }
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
            with_if_inside(|e| e.free(block.addr()));
        } else {
            unsafe { System.dealloc(block, layout) }
        }
    }
}
