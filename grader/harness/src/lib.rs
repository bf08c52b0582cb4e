//! What an assignment's tests are written with, and the `main` that runs them.
//!
//! A test is a *scenario*: a small function that starts threads, calls the answer and says what
//! must hold. The model runs it under many schedules. A failing one is put into the student's own
//! calls and lines, and experiments on it name the broken rule.
//!
//! `docs/scenarios.md` shows how to write one.

#![warn(missing_docs)]

mod demonstration;
mod diagnosis;
mod hostility;
mod judge;

mod place;
mod probes;
mod real_threads;
mod replay;
mod run;
mod scenario;

#[cfg(feature = "cargo-test")]
mod sources;
mod stub;
mod suite;
mod testing;
mod token;
mod trace;

pub use demonstration::demonstrate;
#[global_allocator]
static ALLOCATOR: model::Allocator = model::Allocator;

pub use model::{self, record};
#[doc(hidden)]
pub use run::program::explore;
pub use scenario::*;
pub use scoring::Rule;
pub use suite::{Check, Part, Suite, Workload};
