//! Spin hints, yields, sleeps and the clock. None of them orders anything, so none ends a turn.

use super::spin::Hold;
use super::thread::{Pending, Touch};
use super::{turn, with};
use crate::record::{Action, Site};
use std::time::Duration;

/// A thread that pauses this long with no operation waits for something that we cannot see.
const ENDLESS_STREAK: u64 = 1 << 23;
/// In spin hints.
const YIELD_WEIGHT: u64 = 64;
const MAX_SLEEP_WEIGHT: u64 = 1 << 16;

/// Passes time. `weight` is counted in spin hints.
pub fn pause(weight: u64, site: Option<Site>) {
    let ends_turn = with(|e| {
        let news = e.others_news(e.current);
        let log = &mut e.me().spin;
        log.idle += weight;
        log.idle_streak += weight;
        log.longest_streak = log.longest_streak.max(log.idle_streak);
        let endless = log.idle_streak > ENDLESS_STREAK;
        if endless {
            log.idle_streak = 0;
            log.hold = Some(Hold::Noisy(news));
        }
        if weight > 1 || log.idle.is_multiple_of(8) {
            // It uses up the search's budget, but does not bring the thread nearer to `Endless`.
            e.work += 1;
            e.work_at_last_return += 1;
            super::pulse::note_progress();
        }
        endless || e.settings.lockstep
    });
    if ends_turn {
        turn::stop(Pending::Ready(Touch::Nothing), site);
    }
}

pub fn yield_now(site: Site) {
    with(|e| e.record(Some(site), || Action::Yield));
    pause(YIELD_WEIGHT, Some(site));
}

pub fn sleep(duration: Duration, site: Site) {
    with(|e| {
        e.record(Some(site), || Action::Sleep);
        e.now = e.now.saturating_add(duration);
    });
    let micros = u64::try_from(duration.as_micros()).unwrap_or(u64::MAX);
    pause(micros.clamp(YIELD_WEIGHT, MAX_SLEEP_WEIGHT), Some(site));
}

/// The time since the schedule began.
///
/// Each reading within a call moves the clock further than the last, so that a spin bounded by
/// time gets several looks from a microsecond, and not thousands from a second.
pub fn now() -> Duration {
    with(|e| {
        let readings = &mut e.me().spin.clock_readings;
        *readings += 1;
        let nanos = 20 << (*readings / 4).min(26);
        e.now = e.now.saturating_add(Duration::from_nanos(nanos));
        e.now
    })
}
