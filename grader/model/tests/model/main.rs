//! Each behaviour of the model has a program that must pass, and one that must fail for a stated reason.

mod engines;
mod litmus;
mod memory;
mod panics;
mod primitives;
mod reductions;
mod spins;
mod stalls;
mod state;
mod support;
mod time;
mod waits;
