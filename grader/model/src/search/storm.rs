//! A fault storm: one call gets the same fault more than 1,000 times in a row.
//!
//! This finds a loop that gives up, or whose count overflows, after many spurious wakeups,
//! timeouts or failures of a weak compare-exchange. Each place gets one storm in a schedule.

use super::chooser::{Chooser, SchedulingPoint};
use super::sample::Sample;
use crate::record::{Site, ThreadIndex};
use crate::runtime::question::Question;
use crate::runtime::with;

const FAULTS: u32 = 1_100;
/// An answer may spin after each wakeup, so a storm also ends after this many operations.
const MAX_WORK: u64 = 200_000;

pub struct Storm {
    /// It makes every other decision.
    sample: Sample,
    storms: Vec<Progress>,
}

struct Progress {
    /// The operation, and the test's call that has reached it.
    place: (Option<Site>, Option<&'static str>),
    thread: ThreadIndex,
    /// The thread's count of calls, which changes when this one returns.
    calls: u32,
    /// A timeout that keeps doubling soon means "never". That changes this, and ends the storm.
    options: u32,
    faults: u32,
    began: u64,
}

impl Progress {
    fn is_over(&self) -> bool {
        self.faults == FAULTS
            || with(|e| {
                e.threads[self.thread].calls != self.calls || e.work > self.began + MAX_WORK
            })
    }
}

impl Storm {
    pub fn new(sample: Sample) -> Self {
        Self {
            sample,
            storms: Vec::new(),
        }
    }
}

impl Chooser for Storm {
    fn begin(&mut self) {
        self.sample.begin();
        self.storms.clear();
    }

    fn thread(&mut self, point: &SchedulingPoint) -> ThreadIndex {
        // Another thread could make the waiter's condition true, and so end the storm early.
        let is_in_storm = |&thread: &ThreadIndex| {
            self.storms
                .iter()
                .any(|storm| storm.thread == thread && !storm.is_over())
        };
        let in_storm = point.running.filter(is_in_storm);
        in_storm.unwrap_or_else(|| self.sample.thread(point))
    }

    fn answer(&mut self, position: u32, question: Question) -> u32 {
        let Question::Fault(options) = question else {
            return self.sample.answer(position, question);
        };
        let now = with(|e| Progress {
            place: (e.me().site, e.me().call),
            thread: e.current,
            calls: e.me().calls,
            options,
            faults: 0,
            began: e.work,
        });
        // The scenario's own code asks too, when it has waited for quiescence.
        if now.place.0.is_none() {
            return 0;
        }
        let thread = now.thread;
        let known = self
            .storms
            .iter()
            .position(|storm| storm.place == now.place);
        let index = known.unwrap_or_else(|| {
            self.storms.push(now);
            self.storms.len() - 1
        });
        let storm = &mut self.storms[index];
        if (storm.thread, storm.options) != (thread, options) || storm.is_over() {
            return 0;
        }
        storm.faults += 1;
        options - 1
    }
}
