//! A failing schedule, and the means to experiment on it.

use model::record::{Failure, Site, ThreadIndex};
use model::search::{AfterWakeup, End, Experiment, Explorer, Plan, Run};
use scoring::Kind;

/// The operations that an experiment's search may spend.
const EXPERIMENT_WORK: u64 = 100_000;

pub struct Diagnosis<'a> {
    pub explorer: &'a mut Explorer,
    pub plan: Plan,
    pub kind: Kind,
    /// It is pinpointed, so its events have call stacks.
    pub run: Run,
}

impl Diagnosis<'_> {
    pub fn failure(&self) -> Option<&Failure> {
        match &self.run.end {
            End::Failed(failure) => Some(failure),
            _ => None,
        }
    }

    /// Whether the failure was seen when no thread could move.
    pub fn failed_when_quiescent(&self) -> bool {
        matches!(
            self.failure(),
            Some(Failure::Stuck | Failure::Assertion { about: Some(_), .. })
        )
    }

    /// Does `action` with the answer changed by `change`.
    pub fn with<R>(
        &mut self,
        change: impl FnOnce(&mut Experiment),
        action: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let before = self.explorer.settings().experiment.clone();
        change(&mut self.explorer.settings().experiment);
        let result = action(self);
        self.explorer.settings().experiment = before;
        result
    }

    /// A failure that a short search still finds.
    pub fn search_again(&mut self) -> Option<Run> {
        let plan = match self.plan {
            Plan::Search { work } | Plan::Walk { work } => Plan::Search {
                work: work.min(EXPERIMENT_WORK),
            },
            sample => sample,
        };
        self.explorer.explore(plan).failure
    }

    /// Whether a thread that is asleep at the end would continue if it were woken.
    pub fn would_go_on(&mut self, sleeper: ThreadIndex, sleeps_at: Site) -> bool {
        match self
            .explorer
            .inject_wakeup(&self.run.schedule, u32::MAX, sleeper, 1)
        {
            AfterWakeup::GoesOn | AfterWakeup::SleepsFurtherOn => true,
            AfterWakeup::Sleeps(site) => site != Some(sleeps_at),
            AfterWakeup::Unknown => false,
        }
    }
}
