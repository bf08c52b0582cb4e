//! Gives `HashMap` the same order in every run of a schedule.
//!
//! `std` takes a map's keys from `getrandom` once for each OS thread, and counts up from there.
//! So the random bytes are made constant, and a schedule that needs it gets a new OS thread.
//! Elsewhere than Linux, a failure that depends on the order of a map may not replay.

use super::machine::Machine;
use crate::runtime::with;
use std::{mem, panic, thread};

/// Replaces the C library's function, which `std` looks up weakly for this very purpose.
///
/// # Safety
///
/// `buffer` must be valid for `length` bytes.
#[cfg(target_os = "linux")]
#[unsafe(no_mangle)]
unsafe extern "C" fn getrandom(buffer: *mut u8, length: usize, _flags: u32) -> isize {
    // SAFETY: promised by the caller.
    unsafe { buffer.write_bytes(0x5a, length) };
    length as isize
}

struct Handover<T>(T);

// SAFETY: the giving thread waits until the other has ended, and no coroutine that ran on one
// of them is resumed on the other.
unsafe impl<T> Send for Handover<T> {}

impl<T> Handover<T> {
    fn take(self) -> T {
        self.0
    }
}

impl Machine {
    /// Does `action` on a new OS thread, if `isolated`.
    pub fn perhaps_isolated<R: Send>(
        &mut self,
        isolated: bool,
        action: impl FnOnce(&mut Self) -> R,
    ) -> R {
        if !isolated {
            return action(self);
        }
        let job = Handover((self, action, with(mem::take)));
        let ended = thread::scope(|scope| {
            let run = move || {
                let (machine, action, execution) = job.take();
                with(|e| *e = execution);
                (action(machine), Handover(with(mem::take)))
            };
            scope.spawn(run).join()
        });
        let (result, execution) = ended.unwrap_or_else(|payload| panic::resume_unwind(payload));
        with(|e| *e = execution.take());
        result
    }
}
