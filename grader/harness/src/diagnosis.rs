//! Names the rule behind a failing schedule.
//!
//! A pattern in the schedule only raises a likelihood. It is confirmed by an experiment: the
//! scenario is run again with that one thing changed. Causes are tried before their effects, and
//! the first that fits is the only one named.

mod atomicity;
mod blocked;
mod cause;
mod memory;
mod orderings;
mod polling;
mod races;
mod waits;
mod wakeups;

pub use cause::Cause;
pub use memory::unguarded_closure;
pub use polling::poll_in;
pub use races::unlocked_access;

use model::record::{Action, Event, Failure};
use model::search::{End, Experiment, Explorer, Plan, Run};
use scoring::{Kind, Rule};

/// The operations that an experiment's search may spend.
const EXPERIMENT_WORK: u64 = 100_000;

/// A failing schedule, and the means to experiment on it.
struct Diagnosis<'a> {
    explorer: &'a mut Explorer,
    plan: Plan,
    kind: Kind,
    run: Run,
}

/// The cause, if a rule explains the failure, and the schedule that shows it best.
pub fn diagnose(
    explorer: &mut Explorer,
    plan: Plan,
    kind: Kind,
    failure: Run,
    unlocked: Option<Run>,
) -> (Option<Cause>, Run) {
    let mut diagnosis = Diagnosis {
        explorer,
        plan,
        kind,
        run: failure,
    };
    if matches!(diagnosis.failure(), Some(Failure::Unwritten(_))) {
        return (None, diagnosis.run);
    }
    let mut lost_wakeup = None;
    let cause = unlocked_access(&diagnosis.run)
        .or_else(|| {
            diagnosis
                .blamed()
                .filter(|cause| cause.rule != Rule::MissingNotify)
        })
        .or_else(|| diagnosis.wait_not_in_loop())
        .or_else(|| diagnosis.weak_ordering())
        .or_else(|| diagnosis.lock_order())
        // Closing any gap may hide a signal gone astray, so that is ruled out first.
        .or_else(|| {
            lost_wakeup = diagnosis.lost_wakeup();
            lost_wakeup
                .take_if(|cause| cause.rule == Rule::SignalNotBroadcast && unlocked.is_none())
        })
        .or_else(|| diagnosis.broken_atomicity())
        .or_else(|| unlocked.as_ref().and_then(unlocked_access))
        .or(lost_wakeup)
        .or_else(|| diagnosis.wait_holding_lock())
        .or_else(|| diagnosis.busy_wait())
        .or_else(|| diagnosis.never_unparked())
        .or_else(|| diagnosis.memory_race())
        .or_else(|| diagnosis.race())
        .or_else(|| diagnosis.blamed());
    // An experiment that is cut short finds no failure, which is no cure.
    let is_proved = model::search::out_of_fuel().is_none();
    (cause.filter(|_| is_proved), diagnosis.run)
}

impl Diagnosis<'_> {
    fn failure(&self) -> Option<&Failure> {
        match &self.run.end {
            End::Failed(failure) => Some(failure),
            _ => None,
        }
    }

    /// Whether the failure was seen when no thread could move.
    fn failed_when_quiescent(&self) -> bool {
        matches!(
            self.failure(),
            Some(Failure::Stuck | Failure::Assertion { about: Some(_), .. })
        )
    }

    /// Does `action` with the answer changed by `change`.
    fn with<R>(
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
    fn search_again(&mut self) -> Option<Run> {
        let plan = match self.plan {
            Plan::Search { work } | Plan::Walk { work } => Plan::Search {
                work: work.min(EXPERIMENT_WORK),
            },

            sample => sample,
        };
        self.explorer.explore(plan).failure
    }

    fn blamed(&self) -> Option<Cause> {
        let Failure::Assertion {
            message,
            blame: Some((rule, site)),
            about,
        } = self.failure()?
        else {
            return None;
        };
        let blocked = || {
            let thread_states = &self.run.thread_states;
            let candidates = about.map(|thread| &thread_states[thread]).into_iter();
            (candidates.chain(thread_states))
                .filter(|standing| standing.call.is_some())
                .find_map(|standing| Some((standing.site?, standing.call)))
        };
        let (site, call) = site.map(|site| (site, None)).or_else(blocked)?;
        let rule = Rule::ALL.into_iter().find(|known| known.name() == *rule)?;
        Some(Cause::new(rule, site, message, "here").within(call))
    }
}

/// One thread's events within one call of the test's, by index.
struct CallSpan {
    name: Option<&'static str>,
    events: Vec<usize>,
}

fn call_around(events: &[Event], index: usize) -> CallSpan {
    let own = |&other: &usize| events[other].thread == events[index].thread;
    let is_edge = |&other: &usize| {
        matches!(
            events[other].action,
            Action::Call { .. } | Action::Return(_)
        )
    };
    let start = (0..index).rev().filter(own).find(is_edge);
    let name = start.and_then(|start| match events[start].action {
        Action::Call { name, .. } => Some(name),
        _ => None,
    });
    let rest = (start.map_or(0, |start| start + 1)..events.len()).filter(own);
    CallSpan {
        name,
        events: rest
            .take_while(|other| *other == index || !is_edge(other))
            .collect(),
    }
}

/// The name of a call for a message, or a stand-in.
fn subject(call: Option<&str>) -> String {
    call.map_or("a thread".to_owned(), |call| format!("`{call}`"))
}
