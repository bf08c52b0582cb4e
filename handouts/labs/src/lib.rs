//! The labs: experiments on the cost and the limits of synchronization. None is graded.
//!
//! `handouts/src/labs.md` says how to run each, and what to look for.

// A build of one lab, or of a repository with few assignments, leaves some shared code unused.
#![cfg_attr(
    not(all(
        feature = "default",
        feature = "barrier",
        feature = "mutex",
        feature = "spinlock"
    )),
    allow(dead_code, unused_imports, unused_macros)
)]

#[cfg(feature = "coherence")]
mod coherence;
#[cfg(feature = "hoare-or-mesa")]
mod hoare_or_mesa;
#[cfg(feature = "plots")]
mod plot;
#[cfg(feature = "spin-or-block")]
mod spin_or_block;
mod table;
#[cfg(feature = "threads")]
mod threads;
mod trial;
#[cfg(feature = "model")]
mod verdict;

use clap::Parser;
use std::process::ExitCode;

/// The course's ungraded experiments. Run one with `cargo lab-<name>`.
#[derive(Parser)]
enum Lab {
    /// Step through an MSI cache, and count the bus traffic of your spinlocks
    #[cfg(feature = "coherence")]
    #[command(override_usage = "cargo lab-coherence [OPTIONS] [ACCESS]...")]
    Coherence(coherence::Args),
    /// Time your locks beside std's and parking_lot's
    #[cfg(feature = "spin-or-block")]
    #[command(override_usage = "cargo lab-spin-or-block [OPTIONS]")]
    SpinOrBlock(spin_or_block::Args),
    /// Run one monitor with `if` under two meanings of "signal"
    #[cfg(feature = "hoare-or-mesa")]
    #[command(override_usage = "cargo lab-hoare-or-mesa [OPTIONS]")]
    HoareOrMesa(hoare_or_mesa::Args),
    /// Measure what a thread costs, and the speed-up of your parallel_min
    #[cfg(feature = "threads")]
    #[command(override_usage = "cargo lab-threads [OPTIONS]")]
    Threads(threads::Args),
}

impl Lab {
    fn run(self) -> anyhow::Result<()> {
        match self {
            #[cfg(feature = "coherence")]
            Self::Coherence(args) => coherence::run(&args),
            #[cfg(feature = "spin-or-block")]
            Self::SpinOrBlock(args) => spin_or_block::run(&args),
            #[cfg(feature = "hoare-or-mesa")]
            Self::HoareOrMesa(args) => hoare_or_mesa::run(&args),
            #[cfg(feature = "threads")]
            Self::Threads(args) => threads::run(&args),
        }
    }
}

/// Runs the lab that the command line names.
pub fn main() -> ExitCode {
    match Lab::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
