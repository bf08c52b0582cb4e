//! The state of the schedule that is running, and the operations on it.
//!
//! Model threads are coroutines on one OS thread. An operation first stops at a scheduling
//! point, if it needs one, and then updates the [`Execution`] in one short borrow. No borrow
//! lasts across a stop or a call into the answer, and nothing here unwinds through an answer.

pub mod atomic;
pub mod clock;
pub mod condvar;
pub mod data;
pub mod execution;
pub mod footprint;
pub mod idle;
pub mod memory;
pub mod mutex;
pub mod park;
pub mod publication;
pub mod pulse;
pub mod settings;
pub mod spawn;
pub mod spin;
pub mod thread;
pub mod turn;

pub use execution::{Binding, End, Execution};

use crate::record::{Facility, Site};
use std::cell::{Cell, RefCell};

/// As much as a real thread has, since many answers recurse in place of looping.
pub const STACK_BYTES: usize = 2 << 20;

thread_local! {
    static EXECUTION: RefCell<Execution> = RefCell::default();
    /// Whether a model thread is running, rather than the engine. It has no destructor, so even
    /// the allocator may read it.
    pub static INSIDE: Cell<bool> = const { Cell::new(false) };
}

/// Borrows this OS thread's execution.
#[inline]
pub fn with<R>(action: impl FnOnce(&mut Execution) -> R) -> R {
    EXECUTION.with_borrow_mut(action)
}

/// Whether the caller is a model thread.
pub fn is_active() -> bool {
    INSIDE.get() && EXECUTION.with(|execution| execution.try_borrow().is_ok())
}

/// Notes the use of something ready-made, if it is one of those to report.
pub fn uses(facility: Facility, site: Site) {
    with(|e| {
        if e.settings.report_uses.contains(&facility) && !e.uses.contains(&(facility, site)) {
            e.uses.push((facility, site));
        }
    });
}
