//! Stops every thread but one at some point of a schedule, to see whether that one goes round.

use super::chooser::Replay;
use super::machine::{Machine, Run};
use super::{Patience, Schedule};
use crate::record::{Activity, ThreadIndex};
use crate::runtime::thread::Pending;
use crate::runtime::with;

/// The most operations in one lap of a loop.
const LAP_TURNS: u32 = 16;
/// Enough to show the loop.
const NARRATED_TURNS: u32 = 3;

/// A thread that neither returns nor sleeps for as long as the others are slow.
#[derive(Debug, Clone)]
pub struct Circling {
    /// Whether its laps take a mutex.
    pub takes_a_mutex: bool,
    /// The schedule, up to its first few laps.
    pub run: Run,
}

/// Runs the thread alone, once the schedule has had `turn` turns.
pub fn stall(
    machine: &mut Machine,
    schedule: &Schedule,
    turn: u32,
    thread: ThreadIndex,
) -> Option<Circling> {
    machine.narrate = true;
    machine.play_until(schedule, turn);
    let takes_a_mutex = run_alone(machine, thread);
    let run = machine.conclude();
    machine.narrate = false;
    // To try a lock again while its holder is slow is to spin on a guard.
    let takes_a_mutex = takes_a_mutex.filter(|_| !run.peeked)?;
    Some(Circling { takes_a_mutex, run })
}

/// If it outlasts our patience, whether it is still taking a mutex by then.
fn run_alone(machine: &mut Machine, thread: ThreadIndex) -> Option<bool> {
    let calls = with(|e| e.threads.get(thread).map(|thread| thread.calls))?;
    let mut turns_since_lock = u32::MAX;
    for turn in 0..LAP_TURNS * Patience::High.run_out_limits().0 {
        let (is_locking, is_worn_out) = with(|e| {
            e.recording &= turn < NARRATED_TURNS;
            let is_awake = matches!(
                e.activity(thread),
                Activity::Running | Activity::Spinning { .. }
            );
            let me = &e.threads[thread];
            let goes_on = is_awake && e.is_unblocked(thread) && me.calls == calls;
            (goes_on && e.end.is_none()).then(|| {
                let is_locking = matches!(me.pending, Pending::Lock(_));
                (is_locking, me.spin.is_worn_out(Patience::High))
            })
        })?;
        turns_since_lock = if is_locking {
            0
        } else {
            turns_since_lock.saturating_add(1)
        };
        if is_worn_out {
            break;
        }
        machine.give_turn(thread, &mut Replay(&Schedule::default()));
    }
    Some(turns_since_lock < LAP_TURNS)
}
