//! The test binary's `main`.
//!
//! Each test runs in a child process of this same binary, so a crash, an abort or an endless loop
//! costs that test and nothing else. That is the binary which the runner builds. The one that Cargo
//! builds runs no scenario: it lists the tests, and asks the runner for their verdicts.

mod advice;
#[cfg(feature = "cargo-test")]
mod cargo;
mod channel;
mod child;
mod graded;
#[cfg(feature = "cargo-test")]
mod loom;
mod parent;
mod probe;
pub mod program;
mod replay;

#[cfg(feature = "cargo-test")]
mod trials;
mod watchdog;

use crate::Suite;

use scoring::{Location, Probe, Request};
use serde::{Deserialize, Serialize};
use std::process::ExitCode;

const JOB_FLAG: &str = "--job";

/// What a child process is asked to do.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Job {
    task: Task,
    /// Its share of the answer's budget.
    fuel: u64,
    /// Whether the share is too small to follow an endless loop, and other tests have found one.
    #[serde(default)]
    expects_endless_loop: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
enum Task {
    /// An index into the suite's tests.
    Test(usize),
    /// Judge the schedule of this replay token.
    Replay(String),
    /// Look for what a quiz needs, outside these parts.
    Probe(Probe, Vec<String>),
    /// Try `notify_one` at each of these places, in the tests of those parts.
    Advice(Vec<(Location, Vec<String>)>),
}

impl Suite {
    /// Does what the command line asks: under `cargo test`, runs the tests and the rule check.
    pub fn main(self) -> ExitCode {
        let suite = Box::leak(Box::new(self));
        let arguments: Vec<_> = std::env::args().skip(1).collect();
        let done = match &arguments[..] {
            [flag, job] if flag == JOB_FLAG => parse(job).and_then(|job| child::run(suite, job)),
            [request] if request.starts_with('{') => {
                parse(request).and_then(|request| match request {
                    Request::Verdicts {
                        skip_parts,
                        only_points,
                    } => graded::run(suite, &skip_parts, only_points),
                    Request::Probe { probe, skip_parts } => probe::run(suite, probe, skip_parts),
                    Request::Replay { token } => replay::run(suite, &token),
                })
            }
            #[cfg(feature = "cargo-test")]
            _ => return cargo::run(suite),
            #[cfg(not(feature = "cargo-test"))]
            _ => Err("this binary takes one request from the grader".to_owned()),
        };
        done.map_or_else(
            |message| {
                eprintln!("error: {message}");
                ExitCode::from(2)
            },
            |()| ExitCode::SUCCESS,
        )
    }
}

fn parse<T: serde::de::DeserializeOwned>(json: &str) -> Result<T, String> {
    serde_json::from_str(json).map_err(|error| format!("cannot read the request: {error}"))
}
