use super::monitor::Monitor;
use crate::record::Facility;
use std::fmt;
use std::panic::Location;

pub struct Barrier {
    threads: usize,
    /// Arrivals over all rounds.
    arrivals: Monitor<usize>,
}

#[derive(Debug)]
pub struct BarrierWaitResult(bool);

impl BarrierWaitResult {
    pub fn is_leader(&self) -> bool {
        self.0
    }
}

impl Barrier {
    #[inline]
    pub const fn new(threads: usize) -> Self {
        crate::runtime::makes(Facility::Barrier);
        Self {
            threads,
            arrivals: Monitor::new(Facility::Barrier, 0),
        }
    }

    #[track_caller]
    pub fn wait(&self) -> BarrierWaitResult {
        let mut ticket = None;
        BarrierWaitResult(self.arrivals.when(Location::caller(), |arrivals| {
            let ticket = *ticket.get_or_insert_with(|| {
                *arrivals += 1;
                *arrivals
            });
            let last = ticket.next_multiple_of(self.threads.max(1));
            (*arrivals >= last).then_some(ticket == last)
        }))
    }
}

impl fmt::Debug for Barrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Barrier").finish_non_exhaustive()
    }
}
