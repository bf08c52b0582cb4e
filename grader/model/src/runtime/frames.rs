//! Atomics that a call makes on its own stack, such as a queue lock's node.
//!
//! Making one is a plain write, which a `const fn new` cannot report. But whatever lies below the
//! test's frame was made after the call began. So another thread that uses it must have acquired
//! something that its maker released since then.

use super::{End, Execution};
use crate::engine::STACK_BYTES;
use crate::record::Failure;

/// The start of a call into the answer.
pub struct Frame {
    /// The call's own variables lie below this address.
    pub boundary: usize,
    pub tick: u32,
}

impl Execution {
    pub fn open_frame(&mut self, boundary: usize) {
        let me = &mut self.threads[self.current];
        me.clocks.all.tick(self.current);
        let tick = me.clocks.all.get(self.current);
        me.frames.push(Frame { boundary, tick });
    }

    /// Fails the schedule if the current thread need not see the atomic at `address` as made.
    pub fn check_published(&mut self, address: usize) {
        let on_stack = |top: usize| top.wrapping_sub(address) < STACK_BYTES - STACK_BYTES / 16;
        let Some(maker) = self
            .threads
            .iter()
            .position(|thread| on_stack(thread.stack_top))
        else {
            return;
        };
        let known = self.threads[self.current].clocks.all.get(maker);
        let frame = self.threads[maker]
            .frames
            .iter()
            .rfind(|frame| address < frame.boundary);
        if frame.is_some_and(|frame| frame.tick > known) {
            let race = Failure::Race {
                name: "a node on the first one's stack",
                earlier: maker,
                later: self.current,
            };
            self.finish(End::Failed(race));
        }
    }
}
