//! Runs one measurement in a process of its own.
//!
//! An answer may be unwritten, may panic or may spin for ever. None of that should end the lab or
//! disturb the next measurement, and a new process also gives clean readings of CPU and memory.

use anyhow::{Context, Result};
use std::fmt;
use std::io::{self, Read};
use std::process::{self, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, panic, thread};

/// Starts the line on which a trial reports. An answer may print too.
const MARK: &str = "trial reports: ";

/// Why there is no measurement.
#[derive(Debug, PartialEq)]
pub enum Trouble {
    NotHandedOut,
    Unwritten,
    Hung(Duration),
    Broken(String),
}

impl Trouble {
    /// What to tell the student about `item`, which belongs to `assignment` unless it is a library's.
    pub fn explain(&self, item: &str, assignment: Option<&str>) -> String {
        let advice = match (self, assignment) {
            (_, None) => String::new(),
            (Self::NotHandedOut, Some(name)) => format!(" It comes with the assignment `{name}`."),
            (Self::Unwritten, Some(name)) => {
                format!(" Run this lab again once you have written it, in assignments/{name}.")
            }
            (_, Some(name)) => format!(" `cargo test -p {name}` may show why."),
        };
        format!("note: `{item}` {self}.{advice}")
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotHandedOut => write!(f, "has not been handed out yet"),
            Self::Unwritten => write!(f, "is still a stub"),
            Self::Hung(limit) => write!(f, "did not finish in {} s", limit.as_secs()),
            Self::Broken(what) => write!(f, "went wrong: {what}"),
        }
    }
}

/// Runs this program again with `arguments`, which must lead it to [`serve`].
pub fn run<const N: usize>(
    arguments: &[&str],
    limit: Duration,
) -> Result<Result<[f64; N], Trouble>> {
    let mut child = Command::new(env::current_exe()?)
        .args(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .context("cannot start a measurement")?;
    let mut pipe = child.stderr.take().expect("it is piped");
    let reader = thread::spawn(move || {
        let (mut tail, mut chunk) = (Vec::new(), [0; 8192]);
        while let Ok(count @ 1..) = pipe.read(&mut chunk) {
            tail.drain(..tail.len().saturating_sub(chunk.len()));
            tail.extend_from_slice(&chunk[..count]);
        }
        String::from_utf8_lossy(&tail).into_owned()
    });
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if start.elapsed() > limit {
            child.kill()?;
            child.wait()?;
            return Ok(Err(Trouble::Hung(limit)));
        }
        thread::sleep(Duration::from_millis(10));
    };
    let output = reader.join().expect("reading does not panic");
    Ok(match output.split_once(MARK) {
        Some((_, report)) => parse(report.lines().next().unwrap_or_default()),
        None => Err(Trouble::Broken(format!("it crashed ({status})"))),
    })
}

fn parse<const N: usize>(report: &str) -> Result<[f64; N], Trouble> {
    if report.starts_with("not yet implemented") || report.starts_with("not implemented") {
        return Err(Trouble::Unwritten);
    }
    let numbers = report.strip_prefix("= ").and_then(|numbers| {
        let numbers: Result<Vec<f64>, _> = numbers.split(' ').map(str::parse).collect();
        numbers.ok()?.try_into().ok()
    });
    numbers.ok_or_else(|| Trouble::Broken(report.to_owned()))
}

/// Makes the measurement and ends the process. The first panic on any thread ends it too.
pub fn serve<const N: usize>(measure: impl FnOnce() -> [f64; N]) -> ! {
    panic::set_hook(Box::new(|panic| {
        report(panic.payload_as_str().unwrap_or("it panicked"))
    }));
    let numbers = measure().map(|number| number.to_string());
    report(&format!("= {}", numbers.join(" ")))
}

fn report(text: &str) -> ! {
    // Held to the end, so that only one thread reports.
    let _only = io::stderr().lock();
    eprintln!("{MARK}{text}");
    process::exit(0)
}

/// How many threads this machine can run at once.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_is_numbers_a_stub_or_a_failure() {
        assert_eq!(parse("= 1.5 2"), Ok([1.5, 2.0]));
        assert_eq!(parse::<2>("not yet implemented"), Err(Trouble::Unwritten));
        assert_eq!(parse::<1>("7"), Err(Trouble::Broken("7".into())));
    }

    #[test]
    fn a_stub_is_told_where_to_go_on() {
        assert_eq!(
            Trouble::Unwritten.explain("TasLock", Some("spinlock")),
            "note: `TasLock` is still a stub. Run this lab again once you have written it, in \
             assignments/spinlock."
        );
    }
}
