//! Runs one sandboxed process to its end, and leaves nothing of it behind.

use super::group::Group;
use super::limits;
use super::sandbox::{self, Policy};
use anyhow::{Context, Result, bail, ensure};
use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use std::io::{self, BufRead, BufReader, Read};
use std::ops::ControlFlow;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

/// How soon a cancelled process is ended.
const GLANCE: Duration = Duration::from_millis(10);

/// Ends a job from another thread. Clones share one flag.
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Where a process writes its report.
#[derive(Debug, Clone, Copy)]
pub enum Channel {
    Stdout,
    /// In place of standard input, where nothing that prints can write. Output is discarded.
    Verdicts,
    /// Standard output and standard error together, in the order of writing. What is written in
    /// place of standard input is kept apart, as [`Ended::verdict`].
    Console,
}

#[derive(Debug)]
pub struct Ended {
    /// `None` if it was stopped because the listener had heard enough.
    pub status: Option<ExitStatus>,
    pub stderr: String,
    /// Empty, except for [`Channel::Console`].
    pub verdict: String,
}

/// Gives each line of the report to `listen` as it comes.
pub fn run(
    mut command: Command,
    policy: &Policy,
    channel: Channel,
    cancel: &Cancel,
    listen: &mut dyn FnMut(&str) -> Result<ControlFlow<()>>,
) -> Result<Ended> {
    let program = command.get_program().to_string_lossy().into_owned();
    let group = Group::around(&mut command).context("cannot start a process group")?;
    sandbox::apply(&mut command, policy, &group).context("cannot sandbox a process")?;
    let (report, writer) = socket()?;
    let (aside, aside_writer) = socket()?;
    match channel {
        Channel::Stdout => command
            .stdin(Stdio::null())
            .stdout(writer)
            .stderr(aside_writer),
        Channel::Verdicts => command
            .stdin(writer)
            .stdout(Stdio::null())
            .stderr(aside_writer),
        Channel::Console => command
            .stdin(aside_writer)
            .stdout(writer.try_clone()?)
            .stderr(writer),
    };
    let child = command
        .spawn()
        .with_context(|| format!("cannot start {program}"))?;
    // It holds our copies of the writing ends.
    drop(command);
    let mut running = Running { child, group };

    let aside = read_capped(aside)?;
    let lines = read_lines(report)?;
    let status = running.follow(&lines, policy.limits.silence, cancel, listen)?;
    drop(running);
    let aside = aside
        .recv_timeout(Duration::from_secs(60))
        .unwrap_or_default();
    let (stderr, verdict) = match channel {
        Channel::Console => (String::new(), aside),
        Channel::Stdout | Channel::Verdicts => (aside, String::new()),
    };
    Ok(Ended {
        status,
        stderr,
        verdict,
    })
}

struct Running {
    child: Child,
    group: Group,
}

impl Running {
    fn follow(
        &mut self,
        lines: &Receiver<io::Result<String>>,
        silence: Duration,
        cancel: &Cancel,
        listen: &mut dyn FnMut(&str) -> Result<ControlFlow<()>>,
    ) -> Result<Option<ExitStatus>> {
        let mut last_heard = Instant::now();
        loop {
            ensure!(!cancel.is_cancelled(), "the run was cancelled");
            let status = self.child.try_wait()?;
            if status.is_some() {
                // What it left behind may hold the channel open.
                self.group.kill();
            }
            match lines.recv_timeout(GLANCE) {
                Ok(line) => {
                    last_heard = Instant::now();
                    if listen(&line.context("cannot read a process's report")?)?.is_break() {
                        return Ok(None);
                    }
                }
                Err(RecvTimeoutError::Disconnected) if status.is_some() => return Ok(status),
                Err(RecvTimeoutError::Disconnected) => thread::sleep(GLANCE / 10),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if last_heard.elapsed() > silence {
                bail!("a process made no progress for {} s", silence.as_secs());
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.group.kill();
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A socket, since another process could open a pipe again through `/proc` and write to it.
#[cfg(unix)]
fn socket() -> io::Result<(impl Read + Send + 'static, std::os::fd::OwnedFd)> {
    let (reader, writer) = std::os::unix::net::UnixStream::pair()?;
    Ok((reader, writer.into()))
}

#[cfg(not(unix))]
fn socket() -> io::Result<(impl Read + Send + 'static, io::PipeWriter)> {
    io::pipe()
}

/// A line that is too long comes in pieces.
fn read_lines(from: impl Read + Send + 'static) -> io::Result<Receiver<io::Result<String>>> {
    let (sender, receiver) = channel::bounded(4);
    let mut from = BufReader::new(from);
    thread::Builder::new().spawn(move || {
        loop {
            let mut line = Vec::new();
            let line = match (&mut from)
                .take(limits::OUTPUT)
                .read_until(b'\n', &mut line)
            {
                Ok(0) => break,
                Ok(_) => Ok(String::from_utf8_lossy(&line).into_owned()),
                Err(error) => Err(error),
            };
            if sender.send(line).is_err() {
                break;
            }
        }
    })?;
    Ok(receiver)
}

/// Keeps the start and discards the rest, so that the writer never blocks.
fn read_capped(mut from: impl Read + Send + 'static) -> io::Result<Receiver<String>> {
    let (sender, receiver) = channel::bounded(1);
    thread::Builder::new().spawn(move || {
        let mut kept = Vec::new();
        let _ = (&mut from).take(limits::OUTPUT).read_to_end(&mut kept);
        let _ = io::copy(&mut from, &mut io::sink());
        let _ = sender.send(String::from_utf8_lossy(&kept).into_owned());
    })?;
    Ok(receiver)
}
