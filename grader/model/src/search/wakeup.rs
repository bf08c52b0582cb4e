//! Injects a spurious wakeup at some point of a schedule, to see what the sleeping thread would do.

use super::chooser::Replay;
use super::machine::Machine;
use super::{End, Schedule};
use crate::record::{Activity, Failure, PLAIN_MEMORY, Site, ThreadIndex, WakeCause};
use crate::runtime::thread::Pending;
use crate::runtime::with;

/// A woken thread tests its condition within a few steps. One that takes this many is spinning.
const MAX_STEPS: usize = 200;

/// What a thread does when it is woken for no reason.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum AfterWakeup {
    /// Its call returns or panics, or it gets into the test's critical section.
    GoesOn,
    /// It goes back to sleep, at this site.
    Sleeps(Option<Site>),
    /// It sleeps at the same site, which is a helper's, and has come to wait for something else.
    SleepsFurtherOn,
    /// It was not asleep, or it is blocked by another thread.
    Unknown,
}

/// Wakes the thread, once the schedule has had `step` steps, up to `times` in a row.
pub fn inject_wakeup(
    machine: &mut Machine,
    schedule: &Schedule,
    step: u32,
    thread: ThreadIndex,
    times: u32,
) -> AfterWakeup {
    machine.play_until(schedule, step);
    with(|e| e.end = None);
    let at_first = sleep_of(thread);
    let first = wake_once(machine, thread, false);
    if times == 1 && first == AfterWakeup::Sleeps(at_first.site) {
        // A loop that notifies or changes its condition variable does so on every iteration.
        let once = sleep_of(thread);
        if once != at_first
            && wake_once(machine, thread, false) == first
            && sleep_of(thread) == once
        {
            return AfterWakeup::SleepsFurtherOn;
        }
    }
    (1..times).fold(first, |outcome, time| match outcome {
        AfterWakeup::Sleeps(_) => {
            // A loop that repeats only because we wake it is no spin, and must not be disabled.
            with(|e| {
                e.current = thread;
                e.forget_reads();
            });
            wake_once(machine, thread, time % 2 == 1)
        }
        final_outcome => final_outcome,
    })
}

/// What tells one sleep of a thread from another.
#[derive(Default, PartialEq)]
struct Sleep {
    site: Option<Site>,
    pending: Pending,
    notifies: u32,
}

fn sleep_of(thread: ThreadIndex) -> Sleep {
    with(|e| {
        let sleep_of = e.threads.get(thread).map(|thread| Sleep {
            site: thread.site,
            pending: thread.pending,
            notifies: thread.notifies,
        });
        sleep_of.unwrap_or_default()
    })
}

fn wake_once(machine: &mut Machine, thread: ThreadIndex, may_time_out: bool) -> AfterWakeup {
    let Some(calls) = with(|e| {
        e.threads
            .get(thread)
            .filter(|thread| thread.is_asleep())
            .map(|thread| thread.calls)
    }) else {
        return AfterWakeup::Unknown;
    };
    with(|e| match e.threads[thread].pending {
        Pending::Wait { timed: true, .. } | Pending::Park { timed: true } if may_time_out => {
            e.wake_without_notify(thread, WakeCause::Timeout)
        }
        _ => e.wake_without_notify(thread, WakeCause::Spurious),
    });
    for _ in 0..MAX_STEPS {
        let next = with(|e| match e.activity(thread) {
            // That says nothing of the thread's condition.
            _ if matches!(
                e.end,
                Some(
                    End::Failed(
                        Failure::Race {
                            name: PLAIN_MEMORY,
                            ..
                        } | Failure::Dangling { .. }
                    ) | End::Limit(_)
                )
            ) =>
            {
                Err(AfterWakeup::Unknown)
            }
            _ if e.threads[thread].calls != calls || matches!(e.end, Some(End::Failed(_))) => {
                Err(AfterWakeup::GoesOn)
            }
            Activity::Running => Ok(thread),
            Activity::Waiting { .. } | Activity::Parked { .. } => {
                Err(AfterWakeup::Sleeps(e.threads[thread].site))
            }
            Activity::Paused | Activity::Finished => Err(AfterWakeup::GoesOn),
            Activity::Locking { .. } | Activity::Spinning { .. } | Activity::Joining(_) => {
                Err(AfterWakeup::Unknown)
            }
        });
        match next {
            Ok(thread) => machine.run_step(thread, &mut Replay(&Schedule::default())),
            Err(outcome) => return outcome,
        }
    }
    AfterWakeup::Unknown
}
