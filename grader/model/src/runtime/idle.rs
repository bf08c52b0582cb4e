//! Spin hints, yields, sleeps and the clock. None of them orders anything, so none ends a step.

use super::budget::OPERATION_FUEL;
use super::spin_log::Disabled;
use super::thread::Pending;
use super::{step, with};
use crate::record::{Action, Site};
use std::time::Duration;

/// A thread that pauses this long with no operation waits for something that we cannot see.
const ENDLESS_STREAK: u64 = 1 << 23;
/// A program may wait for the clock in that way, so it lets the other threads run much sooner.
const PROGRAM_STREAK: u64 = 1 << 10;
/// What a yield counts for, in spin hints. It takes about that long.
const YIELD_WEIGHT: u64 = 64;
/// A sleep counts for one hint a microsecond. The cap keeps it below the longest allowed delay.
const MAX_SLEEP_WEIGHT: u64 = 1 << 16;
/// So many spin hints take as long as one operation.
const HINTS_IN_AN_OPERATION: u64 = 8;
/// What an operation takes, and a reading of the clock: about as long as on a real machine.
const OPERATION_NANOS: u64 = 100;

/// Passes time. `weight` is counted in spin hints.
pub fn pause(weight: u64, site: Option<Site>) {
    let ends_step = with(|e| {
        let progress = e.others_progress(e.current);
        let longest = if e.settings.is_program() {
            PROGRAM_STREAK
        } else {
            ENDLESS_STREAK
        };
        let log = &mut e.me().spin;
        log.delays.add(weight);
        let endless = log.delays.current > longest;
        if endless {
            log.delays.current = 0;
            log.disabled = Some(Disabled::Writing(progress));
        }
        if weight > 1 || log.delays.total.is_multiple_of(HINTS_IN_AN_OPERATION) {
            e.add_idle_work(1);
            e.spend(OPERATION_FUEL / 8);
        }
        endless || e.settings.lockstep || e.end.is_some()
    });
    if ends_step {
        step::stop(Pending::Ready, site);
    }
}

pub fn yield_now(site: Site) {
    with(|e| e.record(Some(site), || Action::Yield));
    pause(YIELD_WEIGHT, Some(site));
}

pub fn sleep(duration: Duration, site: Site) {
    let is_backoff = with(|e| {
        e.record(Some(site), || Action::Sleep);
        e.slept = e.slept.saturating_add(duration);
        // Programs sleep in ordinary loops. There, only a delay that grows is taken for a backoff.
        let longest = e.me().longest_sleep;
        e.me().longest_sleep = longest.max(duration);
        !e.settings.is_program() || !longest.is_zero() && duration / 3 >= longest / 2
    });
    let micros = u64::try_from(duration.as_micros()).unwrap_or(u64::MAX);
    let most = if is_backoff {
        MAX_SLEEP_WEIGHT
    } else {
        YIELD_WEIGHT
    };
    pause(micros.clamp(YIELD_WEIGHT, most), Some(site));
}

/// The time since the schedule began. Every clock of the answer's shows this one.
pub fn now() -> Duration {
    with(|e| {
        e.me().spin.has_read_clock = true;
        e.signs_of_life += 1;
        e.add_idle_work(1);
    });
    pause(1, None);
    with(|e| Duration::from_nanos(e.work * OPERATION_NANOS).saturating_add(e.slept))
}
