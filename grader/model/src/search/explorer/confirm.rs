//! Makes sure of a failure, and looks for a simpler one.
//!
//! Invariant: a failure is reported only if it happens again on replay, and only if no spinner in
//! it would have left its loop within the highest spin bound.

use super::phases::MAX_PREEMPTIONS;
use super::{Explorer, FAULTS};
use crate::record::Failure;
use crate::runtime::settings::SpinBound;
use crate::runtime::{End, budget, with};
use crate::search::chooser::Replay;
use crate::search::depth_first::DepthFirst;
use crate::search::machine::Run;
use crate::search::schedule::Schedule;

/// Once a loop is known to be endless, a replay follows it only for about this much fuel.
const KNOWN_LOOP_FUEL: u64 = 1 << 16;
/// A failure that is sure is run at most this often more, to show it.
const REPLAYS: u64 = 4;
/// The operations for each try at a simpler failure: a tenth of a usual search.
const SIMPLIFYING_WORK: u64 = 60_000;

impl Explorer {
    /// Whether a thread that was disabled at the end would have left its loop with more iterations.
    pub(super) fn needs_higher_spin_bound(&mut self, run: &Run) -> bool {
        if !run.left_a_spinner || run.schedule.spin_bound == SpinBound::High {
            return false;
        }
        let longer = self.replay_with_high_bound(&run.schedule);
        // A thread that takes a lock a few more times and then sleeps makes no progress, but is no
        // spinner.
        let all_slept = !longer.left_a_spinner && longer.end == End::Passed;
        all_slept || longer.spinner_exited && (!run.spinner_exited || longer.end != run.end)
    }

    /// Runs one schedule, and gives each spinner far more iterations in which to get out.
    fn replay_with_high_bound(&mut self, schedule: &Schedule) -> Run {
        self.machine.budget_bound = Some(SpinBound::High);
        let run = self.as_recorded(schedule, |machine| machine.run(&mut Replay(schedule)));
        self.machine.budget_bound = None;
        run
    }

    pub(super) fn raise_spin_bound(&mut self) {
        let spin_bound = &mut self.machine.settings.spin_bound;
        *spin_bound = if *spin_bound == SpinBound::Low {
            SpinBound::Medium
        } else {
            SpinBound::High
        };
        self.machine.loop_cache.clear();
    }

    /// Keeps the failure, or a simpler one, if it happens again. Returns whether it did.
    pub(super) fn report(&mut self, run: &Run) -> bool {
        let failing = |run: &Run| matches!(run.end, End::Failed(_));
        if let End::Failed(Failure::EndlessLoop(_)) = run.end {
            self.settings().endless_fuel = Some(KNOWN_LOOP_FUEL + 2 * run.longest_plain_streak);
        }
        with(|e| e.budget.limit = e.budget.limit.max(e.budget.spent + REPLAYS * run.fuel));
        let replayed = self.replay(&run.schedule);
        if !failing(&replayed) {
            return false;
        }
        let simpler = self
            .simpler_failure(run)
            .filter(|simpler| !self.needs_higher_spin_bound(simpler));
        let simpler = simpler
            .map(|simpler| self.replay(&simpler.schedule))
            .filter(failing);
        self.found.failure = simpler.or(Some(replayed));
        (self.found.cut_short, self.found.exhaustive) = (None, false);
        true
    }

    /// The shortest failure among those with the fewest faults, then the fewest preemptions.
    fn simpler_failure(&mut self, run: &Run) -> Option<Run> {
        if matches!(
            run.end,
            End::Failed(
                Failure::Unwritten(_)
                    | Failure::Endless(_)
                    | Failure::EndlessLoop(_)
                    | Failure::StackOverflow(_)
                    | Failure::OutOfMemory(_)
            )
        ) {
            return None;
        }
        let mut bounds = (0..=run.faults.min(FAULTS))
            .flat_map(|faults| (0..=MAX_PREEMPTIONS).map(move |preemptions| (preemptions, faults)));
        bounds.find_map(|(preemptions, faults)| {
            let mut search =
                DepthFirst::bounded(preemptions, faults).injecting_delays(run.has_delay);
            let (mut work, mut shortest) = (0, None::<Run>);
            loop {
                let run = self.run(&mut search);
                // Once there is one, only a little more is spent on a shorter one.
                work += run.work * if shortest.is_some() { 10 } else { 1 };
                if matches!(run.end, End::Failed(_))
                    && shortest.as_ref().is_none_or(|best| run.work < best.work)
                {
                    shortest = Some(run);
                }
                if work > SIMPLIFYING_WORK
                    || budget::out_of_fuel().is_some()
                    || search.diverged
                    || !search.advance()
                {
                    return shortest;
                }
            }
        })
    }
}
