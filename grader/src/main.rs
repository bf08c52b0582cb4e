//! The `grader` command.

#![allow(dead_code)] // Until every command has landed.

mod cli;
mod commands;
mod course;
mod pages;
mod printing;
mod reference;
mod runner;
mod syntax;
mod workers;

use clap::Parser;
use std::io;
use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::Cli::parse().command.run() {
        Ok(cli::Status::Done) => ExitCode::SUCCESS,
        Ok(cli::Status::Failed) => ExitCode::from(1),
        // The reader has all that it wants, as with `grader grade | head`.
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            let red = anstyle::AnsiColor::Red.on_default().bold();
            anstream::eprintln!("{red}error{red:#}: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
