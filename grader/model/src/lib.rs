//! A model of `std`'s synchronization that does the worst the real one may, and a search of its
//! schedules.
//!
//! An answer is compiled against [`sync`], [`thread`] and their neighbours, through the shims.
//! Each operation there reports to the private runtime, which hands control to the [`search`]
//! wherever the order of threads can matter. A test watches and steers through [`probe`].
//!
//! What the model cannot see is listed in `docs/model.md`.

#![warn(missing_docs)]

pub mod probe;
pub mod record;
mod runtime;
pub mod search;

// These mirror other crates item for item, and those crates' documentation holds for them.
#[allow(missing_docs, clippy::missing_safety_doc)]
pub mod backoff;
#[allow(missing_docs)]
pub mod panic;
#[allow(missing_docs)]
pub mod parking_lot;
#[allow(missing_docs)]
pub mod program;
#[allow(missing_docs, clippy::missing_safety_doc)]
pub mod sync;
#[allow(missing_docs, clippy::missing_safety_doc)]
pub mod thread;
#[allow(missing_docs, clippy::missing_safety_doc)]
pub mod time;

pub use runtime::memory::Allocator;

/// Stands in for `std::hint::spin_loop`.
#[inline(never)]
pub fn spin_loop() {
    runtime::idle::pause(1, None);
}
