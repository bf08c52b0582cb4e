//! Proves a livelock: the whole state of a program comes back, while every thread takes steps.
//!
//! This is Brent's cycle detection. The state is saved after 16, 32, 64 and so on steps, and the
//! next few states are compared with it. A state is the heap, the statics and each thread's stack.
//! Of a stack, only the frames that have lasted since it was saved count, since the loop is in those.
//!
//! Invariant: a loop that counts or reads the clock never comes back to the same state. So
//! a loop that ends by itself is never taken for a livelock, however long it is.

use crate::runtime::Execution;
use crate::runtime::thread::{Pending, ThreadSet};
use std::hash::Hasher;
use std::ops::Range;

/// A loop has settled by this step.
const FIRST_SAVE: u32 = 16;
/// The steps after a save in which a cycle is looked for. Each comparison reads all the stacks.
const WINDOW: u32 = 256;
/// A call that was in progress at the save could still end the loop, so one return is no proof.
const RETURNS: u32 = 3;

#[derive(Default)]
pub struct CycleFinder {
    steps: u32,
    saved: Option<Saved>,
}

struct Saved {
    step: u32,
    signs_of_life: u64,
    shared: u64,
    threads: Vec<SavedThread>,
    /// The threads that have taken a step since the state last came back.
    moved: ThreadSet,
    returns: u32,
}

struct SavedThread {
    pending: Pending,
    /// The used part of its stack, and how many bytes at its top have lasted since then.
    stack: Vec<u8>,
    lasting: usize,
}

impl CycleFinder {
    /// Takes in one step of `thread`, whose outermost branch was at `outermost`. `able` is the
    /// threads that a fair scheduler must run. Returns whether that proves a livelock.
    pub fn after_step(
        &mut self,
        e: &Execution,
        thread: usize,
        outermost: usize,
        able: ThreadSet,
    ) -> bool {
        self.steps += 1;
        if self.steps >= FIRST_SAVE && self.steps.is_power_of_two() {
            self.saved = Some(Saved::of(e, self.steps));
            return false;
        }
        let Some(saved) = self
            .saved
            .as_mut()
            .filter(|it| self.steps - it.step <= WINDOW)
        else {
            return false;
        };
        saved.moved |= 1 << thread;
        let (own, top) = (
            &mut saved.threads[thread],
            e.threads[thread].frames.stack.end,
        );
        own.lasting = own.lasting.min(top - outermost.min(top));
        if able & !saved.moved == 0 && saved.matches(e) {
            (saved.moved, saved.returns) = (0, saved.returns + 1);
        }
        saved.returns >= RETURNS
    }
}

impl Saved {
    fn of(e: &Execution, step: u32) -> Self {
        let threads = e.threads.iter().map(|thread| {
            let used = match thread.pending {
                Pending::Done | Pending::Start => 0..0,
                _ => thread.stack_pointer..thread.frames.stack.end,
            };
            SavedThread {
                pending: thread.pending,
                lasting: used.len(),
                stack: bytes(used).to_vec(),
            }
        });
        Self {
            step,
            signs_of_life: e.signs_of_life,
            shared: hash_of_shared(e),
            threads: threads.collect(),
            moved: 0,
            returns: 0,
        }
    }

    fn matches(&self, e: &Execution) -> bool {
        let mut threads = self.threads.iter().zip(&e.threads);
        self.signs_of_life == e.signs_of_life
            && threads.all(|(saved, now)| {
                let top = now.frames.stack.end;
                saved.pending == now.pending
                    && saved.stack.ends_with(bytes(top - saved.lasting..top))
            })
            && self.shared == hash_of_shared(e)
    }
}

fn hash_of_shared(e: &Execution) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    for range in e.memory.iter().flat_map(|memory| memory.in_use()) {
        hasher.write(bytes(range));
    }
    hasher.finish()
}

fn bytes<'a>(range: Range<usize>) -> &'a [u8] {
    if range.is_empty() {
        return &[];
    }
    // SAFETY: it is a stack, a block or the statics. They are mapped, and no model thread is running.
    unsafe {
        std::slice::from_raw_parts(std::ptr::with_exposed_provenance(range.start), range.len())
    }
}
