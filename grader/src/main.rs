//! The `grader` command.

mod atomic_write;
mod cli;
mod commands;
mod course;
mod grading;
mod output;
mod parallel;
mod printing;
mod recording;
mod reference;
mod release;
mod syllabus;
mod workers;

use clap::Parser;
use std::io;
use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::Cli::parse().command.run() {
        Ok(commands::Status::Done) => ExitCode::SUCCESS,
        Ok(commands::Status::Failed) => ExitCode::from(1),
        // The reader has all that it wants, as with `grader grade | head`.
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            let red = anstyle::AnsiColor::Red.on_default().bold();
            anstream::eprintln!("{red}error{red:#}: {error:#}");
            ExitCode::from(2)
        }
    }
}

/// Says on standard error what does not stop the work.
fn warn(message: String) {
    let yellow = anstyle::AnsiColor::Yellow.on_default().bold();
    anstream::eprintln!(
        "{yellow}warning{yellow:#}: {}",
        scoring::text::plain(&message)
    );
}

/// Property tests try the same cases on every run.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
