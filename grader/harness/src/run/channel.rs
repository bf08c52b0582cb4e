//! The way back to whoever started this process: a pipe's write end, in place of standard input.
//!
//! Safe code can only read standard input, so nothing that an answer prints is taken for a verdict.

use serde::Serialize;
use std::fs::File;
use std::io::{self, Write};

pub fn send(message: &impl Serialize) -> Result<(), String> {
    let write = || -> io::Result<()> {
        let mut line = serde_json::to_vec(message)?;
        line.push(b'\n');
        open()?.write_all(&line)
    };
    write().map_err(|error| format!("cannot send a verdict: {error}"))
}

#[cfg(unix)]
fn open() -> io::Result<File> {
    use std::os::fd::AsFd;
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

#[cfg(windows)]
fn open() -> io::Result<File> {
    use std::os::windows::io::AsHandle;
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}
