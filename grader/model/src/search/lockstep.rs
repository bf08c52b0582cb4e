//! Runs threads as if each had a core of its own, to measure what their spinning costs.

use super::Settings;
use super::chooser::{Chooser, SchedulingPoint};
use super::machine::{Machine, Run, Scenario, at_random};
use crate::record::ThreadIndex;
use crate::runtime::question::Question;
use crate::runtime::thread::ThreadSet;

/// Runs one schedule in rounds, and keeps its events. Each thread makes one operation in a round.
///
/// No spinner is disabled, and no fault is injected. The order within a round varies, but is the
/// same on every run.
pub fn in_lockstep(scenario: Scenario) -> Run {
    let settings = Settings {
        every_operation: true,
        lockstep: true,
        ..Settings::default()
    };
    let mut machine = Machine::new(scenario, settings);
    machine.traces = true;
    machine.run(&mut Rounds { moved: 0 })
}

struct Rounds {
    /// The threads that have had their step in this round.
    moved: ThreadSet,
}

impl Chooser for Rounds {
    fn thread(&mut self, point: &SchedulingPoint) -> ThreadIndex {
        if point.enabled & !self.moved == 0 {
            self.moved = 0;
        }
        let enabled = point.enabled & !self.moved;
        let thread = at_random(&SchedulingPoint { enabled, ..*point });
        self.moved |= 1 << thread;
        thread
    }

    fn answer(&mut self, _position: u32, _question: Question) -> u32 {
        0
    }
}
