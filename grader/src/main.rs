//! The `grader` command.

mod answers;
mod cli;
mod commands;
mod course;
mod grading;
mod output;
mod printing;
#[cfg(feature = "instructor")]
mod recording;
#[cfg(feature = "instructor")]
mod syllabus;

use clap::Parser;
use std::io;
use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::Cli::parse().command.run() {
        Ok(commands::Status::Done) => ExitCode::SUCCESS,
        Ok(commands::Status::Failed) => ExitCode::from(1),
        Ok(commands::Status::NoVerdict) => ExitCode::from(2),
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

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
