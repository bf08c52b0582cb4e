//! `grader completions`

use crate::commands::Status;
use anyhow::Result;
use std::io::{self, Write};

#[derive(Debug, clap::Args)]
pub struct Args {
    shell: clap_complete::Shell,
}

pub fn run(args: Args, mut cli: clap::Command) -> Result<Status> {
    // Written to a buffer first, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, "grader", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Done)
}
