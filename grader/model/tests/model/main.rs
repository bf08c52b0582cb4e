//! Each behaviour of the model has a program that must pass, and one that must fail for a stated reason.

mod engines;
mod memory;
mod panics;
mod primitives;
mod reductions;
mod spins;
mod stalls;
mod state;
mod support;
mod waits;

#[global_allocator]
static ALLOCATOR: grader_model::WatchedAllocator = grader_model::WatchedAllocator;
