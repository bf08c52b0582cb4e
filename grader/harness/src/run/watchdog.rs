//! Ends a test that no count can end: on real threads, or in code that has no hooks.
//!
//! A slow machine alone never fails a test here.

use crate::suite::Test;
use crate::{place, real_threads};
use scoring::{FinalState, Outcome, Trace, Verdict};
use std::thread;
use std::time::Duration;

const TICK: Duration = Duration::from_millis(20);
/// No call of `std` computes this long. Real threads get as much for a whole workload.
const MAX_CPU: Duration = Duration::from_secs(2);
/// Ticks are counted, since the clock also runs while a laptop sleeps.
const MAX_TICKS: u32 = 500;

pub enum Hang {
    Looping,
    Blocked,
    FailedOnThreads(&'static str),
    /// The real threads have run for long enough, and nothing has gone wrong.
    Enough,
}

/// How long it has been since the last sign of progress.
struct Silence {
    progress: u64,
    cpu_before: Option<Duration>,
    ticks: u32,
}

impl Silence {
    fn begin() -> Self {
        Self {
            progress: model::search::heartbeats(),
            cpu_before: cpu_time(),
            ticks: 0,
        }
    }

    /// Sleeps for a tick, and returns the CPU time that the silence has taken.
    fn tick(&mut self) -> Option<Duration> {
        thread::sleep(TICK);
        self.ticks += 1;
        if model::search::heartbeats() != self.progress {
            *self = Self::begin();
        }
        Some(cpu_time()? - self.cpu_before?)
    }
}

pub fn watch_model() -> Hang {
    let mut silence = Silence::begin();
    loop {
        match silence.tick() {
            Some(cpu) if cpu > MAX_CPU => return Hang::Looping,
            Some(cpu) if silence.ticks > MAX_TICKS && cpu < MAX_CPU / 20 => return Hang::Blocked,
            None if silence.ticks > MAX_TICKS => return Hang::Looping,
            _ => {}
        }
    }
}

pub fn watch_threads() -> Hang {
    let mut silence = Silence::begin();
    loop {
        silence.tick();
        if let Some(message) = real_threads::FAILURE.get() {
            return Hang::FailedOnThreads(message);
        }
        if silence.ticks > MAX_TICKS {
            return Hang::FailedOnThreads("the threads stop making progress");
        }

        if cpu_time() > Some(MAX_CPU) {
            return Hang::Enough;
        }
    }
}

impl Hang {
    pub fn verdict(&self, test: &Test) -> Verdict {
        let message = match self {
            Self::Looping => "a call loops for ever without using a lock or an atomic",
            Self::Blocked => "a call blocks for ever, on something other than the course's locks",
            Self::FailedOnThreads(message) => return test.verdict(Outcome::Failed, *message),
            Self::Enough => return test.verdict(Outcome::Passed, ""),
        };
        let trace = model::search::last_site()
            .and_then(place::of)
            .map(|at| Trace {
                state: Vec::new(),
                threads: vec!["a thread".to_owned()],
                steps: Vec::new(),
                standing: vec![FinalState {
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
