//! Gives a whole process over to the model, so that every schedule starts from the same state.

use super::chooser::Replay;
use super::machine::Machine;
use super::{Schedule, Settings};
use crate::runtime::memory::Memory;
use crate::runtime::with;
use std::sync::Arc;

/// A function for [`take_over_process`](crate::search::take_over_process). It uses the state that
/// `std` changes from inlined code, and is a macro so that it is compiled with the answer's hooks.
#[macro_export]
macro_rules! survey {
    () => {
        || {
            ::std::hint::black_box(::std::hash::RandomState::new());
            drop(::std::io::stdout().lock());
            drop(::std::io::stderr().lock());
        }
    };
}

/// From now on each schedule of this thread has a fresh heap, the same statics and the same seed
/// for `HashMap`. Returns whether the compiler's hooks are there, so that plain memory is checked.
///
/// `survey` is [`survey!`](crate::survey). The global allocator must be
/// [`Allocator`](crate::Allocator).
///
/// # Safety
///
/// No other thread may use a static while a schedule runs, and no scenario may keep anything for
/// after its schedule. It must be called at most once.
pub unsafe fn take_over_process(survey: fn()) -> bool {
    // Whatever `std` sets up on first use must lie outside the schedules.
    survey();
    let mut machine = Machine::new(Arc::new(survey), Settings::default());
    let mut memory = Box::new(Memory::new());
    memory.is_surveying = true;
    with(|e| e.memory = Some(memory));
    machine.run(&mut Replay(&Schedule::default()));
    with(|e| {
        e.memory.as_mut().is_some_and(|memory| {
            memory.is_surveying = false;
            memory.is_instrumented
        })
    })
}

/// Gives `HashMap` the same order in every process. `std` looks this function up weakly, so that it
/// can be replaced. Elsewhere than Linux, the order is the same only within one process.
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
