//! A solo run: from some point of a schedule, one thread runs alone. If it neither returns nor
//! sleeps, it is in a livelock.

use super::chooser::Replay;
use super::machine::{Machine, Run};
use super::{Schedule, SpinBound};
use crate::record::{Activity, Event, ThreadIndex};
use crate::runtime::with;
use std::collections::VecDeque;

/// The most operations in one iteration of a loop.
const ITERATION_STEPS: u32 = 16;
/// Enough to show the loop.
const TRACED_STEPS: u32 = 3;
const LATEST_EVENTS: usize = 2 * ITERATION_STEPS as usize;

/// A loop is first judged after so many steps, so that an innocent one costs little.
const FIRST_LOOK: u32 = 4 * ITERATION_STEPS;

/// What a thread does in a solo run, as long as it neither returns nor sleeps.
#[derive(Debug, Clone, Default)]
pub struct Livelock {
    /// Its latest events, which cover at least one iteration.
    pub latest: VecDeque<Event>,
    /// Whether another thread could have moved.
    pub others_can_move: bool,
}

/// Runs the thread alone, once the schedule has had `step` steps. If it passes the highest spin
/// bound in a loop that `is_wanted`, this gives the schedule up to its first few iterations.
pub fn solo_run(
    machine: &mut Machine,
    schedule: &Schedule,
    step: u32,
    thread: ThreadIndex,
    is_wanted: &dyn Fn(&Livelock) -> bool,
) -> Option<(Livelock, Run)> {
    machine.traces = true;
    machine.play_until(schedule, step);
    let livelock = run_alone(machine, thread, is_wanted);
    let run = machine.conclude();
    machine.traces = false;
    Some((livelock?, run))
}

fn run_alone(
    machine: &mut Machine,
    thread: ThreadIndex,
    is_wanted: &dyn Fn(&Livelock) -> bool,
) -> Option<Livelock> {
    let calls = with(|e| e.threads.get(thread).map(|thread| thread.calls))?;
    let mut livelock = Livelock::default();
    let mut traced = 0;
    for step in 0..ITERATION_STEPS * SpinBound::High.iterations() {
        let exceeds = with(|e| {
            if step <= TRACED_STEPS {
                traced = e.events.len();
            }
            livelock.latest.extend(e.events.drain(traced..));
            let excess = livelock.latest.len().saturating_sub(LATEST_EVENTS);
            livelock.latest.drain(..excess);
            livelock.others_can_move =
                (0..e.threads.len()).any(|other| other != thread && e.is_unblocked(other));
            let is_awake = matches!(
                e.activity(thread),
                Activity::Running | Activity::Spinning { .. }
            );
            let me = &e.threads[thread];
            let goes_on = is_awake && e.is_unblocked(thread) && me.calls == calls;
            (goes_on && e.end.is_none()).then(|| me.spin.exceeds(SpinBound::High))
        })?;
        if exceeds || step == FIRST_LOOK && !is_wanted(&livelock) {
            break;
        }
        machine.run_step(thread, &mut Replay(&Schedule::default()));
    }
    with(|e| e.events.truncate(traced));
    Some(livelock).filter(is_wanted)
}
