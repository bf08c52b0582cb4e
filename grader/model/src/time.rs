//! Stands in for the clocks of `std::time`. Both show the one that starts afresh in each schedule.

use crate::runtime::idle;
use std::ops::{Add, AddAssign, Sub, SubAssign};
use std::time::{self as real, Duration, SystemTimeError};

/// As on a machine that has been up for a while, so that there is a past to subtract into.
const UPTIME: Duration = Duration::from_secs(1 << 24);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instant(Duration);

impl Instant {
    pub fn now() -> Self {
        Self(UPTIME.saturating_add(idle::now()))
    }

    pub fn duration_since(&self, earlier: Self) -> Duration {
        self.saturating_duration_since(earlier)
    }

    pub fn checked_duration_since(&self, earlier: Self) -> Option<Duration> {
        self.0.checked_sub(earlier.0)
    }

    pub fn saturating_duration_since(&self, earlier: Self) -> Duration {
        self.0.saturating_sub(earlier.0)
    }

    pub fn elapsed(&self) -> Duration {
        Self::now() - *self
    }

    pub fn checked_add(&self, duration: Duration) -> Option<Self> {
        self.0.checked_add(duration).map(Self)
    }

    pub fn checked_sub(&self, duration: Duration) -> Option<Self> {
        self.0.checked_sub(duration).map(Self)
    }
}

impl Sub for Instant {
    type Output = Duration;

    fn sub(self, earlier: Self) -> Duration {
        self.duration_since(earlier)
    }
}

/// Each schedule begins at this time since 1970, which is in the year 2026.
const FIRST_MOMENT: Duration = Duration::from_secs(1_790_000_000);

pub const UNIX_EPOCH: SystemTime = SystemTime(real::UNIX_EPOCH);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SystemTime(real::SystemTime);

impl SystemTime {
    pub const UNIX_EPOCH: Self = UNIX_EPOCH;

    pub fn now() -> Self {
        // No system's own time reaches as far as a `Duration` does.
        let passed = idle::now().min(Duration::from_secs(u32::MAX.into()));
        UNIX_EPOCH + FIRST_MOMENT + passed
    }

    pub fn duration_since(&self, earlier: Self) -> Result<Duration, SystemTimeError> {
        self.0.duration_since(earlier.0)
    }

    pub fn elapsed(&self) -> Result<Duration, SystemTimeError> {
        Self::now().duration_since(*self)
    }

    pub fn checked_add(&self, duration: Duration) -> Option<Self> {
        self.0.checked_add(duration).map(Self)
    }

    pub fn checked_sub(&self, duration: Duration) -> Option<Self> {
        self.0.checked_sub(duration).map(Self)
    }
}

macro_rules! moves_by_durations {
    ($($clock:ident),*) => {$(
        impl Add<Duration> for $clock {
            type Output = Self;

            fn add(self, duration: Duration) -> Self {
                Self(self.0 + duration)
            }
        }

        impl AddAssign<Duration> for $clock {
            fn add_assign(&mut self, duration: Duration) {
                self.0 += duration;
            }
        }

        impl Sub<Duration> for $clock {
            type Output = Self;

            fn sub(self, duration: Duration) -> Self {
                Self(self.0 - duration)
            }
        }

        impl SubAssign<Duration> for $clock {
            fn sub_assign(&mut self, duration: Duration) {
                self.0 -= duration;
            }
        }
    )*};
}
moves_by_durations!(Instant, SystemTime);

/// Stands in for x86-64's `_rdtsc`, as on a processor of 1 GHz.
pub unsafe fn time_stamp_counter() -> u64 {
    Instant::now().0.as_nanos() as u64
}
