//! A solo run: from some point of a schedule, one thread runs alone. If it neither returns nor
//! sleeps, it is in a livelock.

use super::chooser::Replay;
use super::machine::{Machine, Run};
use super::{Schedule, SpinBound};
use crate::record::{Activity, ThreadIndex};
use crate::runtime::thread::Pending;
use crate::runtime::with;

/// The most operations in one iteration of a loop.
const ITERATION_STEPS: u32 = 16;
/// Enough to show the loop.
const TRACED_STEPS: u32 = 3;

/// A thread that neither returns nor sleeps for as long as the others are slow.
#[derive(Debug, Clone)]
pub struct Livelock {
    /// Whether its iterations take a mutex.
    pub takes_a_mutex: bool,
    /// The schedule, up to its first few iterations.
    pub run: Run,
}

/// Runs the thread alone, once the schedule has had `step` steps.
pub fn solo_run(
    machine: &mut Machine,
    schedule: &Schedule,
    step: u32,
    thread: ThreadIndex,
) -> Option<Livelock> {
    machine.traces = true;
    machine.play_until(schedule, step);
    let takes_a_mutex = run_alone(machine, thread);
    let run = machine.conclude();
    machine.traces = false;
    // To try a lock again while its holder is slow is to spin on a guard.
    let takes_a_mutex = takes_a_mutex.filter(|_| !run.peeked)?;
    Some(Livelock { takes_a_mutex, run })
}

/// If it passes the highest spin bound, whether it still takes a mutex by then.
fn run_alone(machine: &mut Machine, thread: ThreadIndex) -> Option<bool> {
    let calls = with(|e| e.threads.get(thread).map(|thread| thread.calls))?;
    let mut steps_since_lock = u32::MAX;
    for step in 0..ITERATION_STEPS * SpinBound::High.iterations() {
        let (is_locking, exceeds) = with(|e| {
            e.recording &= step < TRACED_STEPS;
            let is_awake = matches!(
                e.activity(thread),
                Activity::Running | Activity::Spinning { .. }
            );
            let me = &e.threads[thread];
            let goes_on = is_awake && e.is_unblocked(thread) && me.calls == calls;
            (goes_on && e.end.is_none()).then(|| {
                let is_locking = matches!(me.pending, Pending::Lock(_));
                (is_locking, me.spin.exceeds(SpinBound::High))
            })
        })?;
        steps_since_lock = if is_locking {
            0
        } else {
            steps_since_lock.saturating_add(1)
        };
        if exceeds {
            break;
        }
        machine.run_step(thread, &mut Replay(&Schedule::default()));
    }
    Some(steps_since_lock < ITERATION_STEPS)
}
