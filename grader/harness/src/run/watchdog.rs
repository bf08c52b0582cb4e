//! Ends a test that has stopped making progress. A slow machine alone never trips it.

use crate::place;
use crate::suite::Test;
use report::{Outcome, Standing, Trace, Verdict};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(50);
/// An answer computes for microseconds between two operations.
const MAX_CPU: Duration = Duration::from_secs(1);
/// Ticks are counted, since the clock also runs while a laptop sleeps.
const MAX_TICKS: u32 = 200;

pub enum Stall {
    Looping,
    Blocked,
    OnThreads,
}

/// `next` waits for a report, for as long as it is told.
pub fn wait<R>(next: impl Fn(Duration) -> Option<R>, on_threads: bool) -> Result<R, Stall> {
    let mut since = (model::engine::progress(), cpu_time());
    let mut ticks = 0;
    loop {
        if let Some(report) = next(TICK) {
            return Ok(report);
        }
        ticks += 1;
        if model::engine::progress() != since.0 {
            (since, ticks) = ((model::engine::progress(), cpu_time()), 0);
        }
        let cpu = cpu_time().zip(since.1).map(|(now, before)| now - before);
        match cpu {
            _ if on_threads && ticks > MAX_TICKS => return Err(Stall::OnThreads),
            _ if on_threads => {}
            Some(cpu) if cpu > MAX_CPU => return Err(Stall::Looping),
            Some(cpu) if ticks > MAX_TICKS && cpu < MAX_CPU / 20 => return Err(Stall::Blocked),
            None if ticks > MAX_TICKS => return Err(Stall::Looping),
            _ => {}
        }
    }
}

impl Stall {
    pub fn verdict(&self, test: &Test) -> Verdict {
        let message = match self {
            Self::Looping => {
                "a call loops for ever without using a lock or an atomic, so no other thread can end the loop\n\
                 Look for a loop that tests the same thing again and again. A monitor's loop must `wait` on each turn, \
                 and a spinlock's must look at the atomic."
            }
            Self::Blocked => "a call blocks for good, on something other than the course's locks",
            Self::OnThreads => {
                return test.verdict(Outcome::Failed, "the threads stop making progress");
            }
        };
        let trace = model::engine::last_site()
            .and_then(place::of)
            .map(|at| Trace {
                threads: vec!["a thread".to_owned()],
                steps: Vec::new(),
                standing: vec![Standing {
                    thread: 0,
                    text: "gets stuck somewhere after this operation".to_owned(),
                    at: Some(at),
                }],
            });
        Verdict {
            trace,
            ..test.verdict(Outcome::Failed, message)
        }
    }
}

#[cfg(unix)]
fn cpu_time() -> Option<Duration> {
    // SAFETY: all zeroes is a valid `timespec`, and the call only fills it in.
    let (status, time) = unsafe {
        let mut time = std::mem::zeroed();
        (
            libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time),
            time,
        )
    };
    (status == 0).then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

#[cfg(not(unix))]
fn cpu_time() -> Option<Duration> {
    None
}
