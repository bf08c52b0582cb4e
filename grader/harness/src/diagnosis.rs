//! Names the rule behind a failing schedule.
//!
//! A pattern in the schedule only raises a suspicion. It is confirmed by an experiment: the
//! scenario is run again with that one thing changed. Causes are tried before their effects, and
//! the first that fits is the only one named.

mod atomicity;
mod blocked;
mod orderings;
mod waits;
mod wakeups;

use crate::place;
use model::engine::{End, Experiment, Explorer, Plan, Run};
use model::record::{Action, Event, Failure, Site};
use report::{Finding, Kind, Rule, Witness};

/// The operations that an experiment's search may spend.
const EXPERIMENT_WORK: u64 = 100_000;

/// A broken rule, in the model's terms.
pub struct Cause {
    pub rule: Rule,
    pub site: Site,
    message: String,
    label: String,
    related: Option<(Site, String)>,
    within: Option<String>,
}

impl Cause {
    fn new(rule: Rule, site: Site, message: impl Into<String>, label: impl Into<String>) -> Self {
        Self {
            rule,
            site,
            message: message.into(),
            label: label.into(),
            related: None,
            within: None,
        }
    }

    fn beside(self, site: Option<Site>, label: impl Into<String>) -> Self {
        let site = site.filter(|&site| site != self.site);
        Self {
            related: site.map(|site| (site, label.into())),
            ..self
        }
    }

    fn within(self, call: Option<&'static str>) -> Self {
        Self {
            within: call.map(str::to_owned),
            ..self
        }
    }

    /// For a site inside a guard spinlock, whose methods may have the same names as the call.
    fn within_own(self, call: Option<&'static str>) -> Self {
        Self {
            within: call.map(|name| format!("Self::{name}")),
            ..self
        }
    }

    /// `None` if its site is not in the student's code.
    pub fn into_finding(self) -> Option<Finding> {
        let related = self
            .related
            .and_then(|(site, label)| Some((place::of(site)?, label)));
        Some(Finding {
            rule: self.rule,
            witness: Witness::Schedule,
            at: place::of(self.site)?,
            message: self.message,
            label: self.label,
            related: related.into_iter().collect(),
            parts: Vec::new(),
            within: self.within,
        })
    }
}

/// A failing schedule, and the means to experiment on it.
struct Inquiry<'a> {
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
    let mut inquiry = Inquiry {
        explorer,
        plan,
        kind,
        run: failure,
    };
    if matches!(inquiry.failure(), Some(Failure::Unwritten(_))) {
        return (None, inquiry.run);
    }
    let cause = unlocked_access(&inquiry.run)
        .or_else(|| inquiry.blamed())
        .or_else(|| inquiry.wait_not_in_loop())
        .or_else(|| inquiry.weak_ordering())
        .or_else(|| inquiry.lock_order())
        // Closing any gap may hide a signal gone astray, so that is ruled out first.
        .or_else(|| {
            inquiry
                .lost_wakeup()
                .filter(|cause| cause.rule == Rule::SignalNotBroadcast && unlocked.is_none())
        })
        .or_else(|| inquiry.broken_atomicity())
        .or_else(|| unlocked.as_ref().and_then(unlocked_access))
        .or_else(|| inquiry.lost_wakeup())
        .or_else(|| inquiry.wait_holding_lock())
        .or_else(|| inquiry.busy_wait())
        .or_else(|| inquiry.never_unparked())
        .or_else(|| inquiry.race());
    (cause, inquiry.run)
}

/// It holds whether or not the schedule fails.
pub fn unlocked_access(run: &Run) -> Option<Cause> {
    let access = run.unlocked_access?;
    let verb = if access.write { "changed" } else { "read" };
    let message = format!("the monitor's state is {verb} without its lock");
    let cause = Cause::new(
        Rule::UnlockedAccess,
        access.site,
        message,
        "no lock is held here",
    );
    Some(cause.beside(
        Some(access.other),
        "another thread may be here at the same moment",
    ))
}

/// For a failure that needs another thread to get in where the model sees no operation.
pub fn unguarded_plain_data(run: &Run) -> Option<Cause> {
    let resumed = |event: &Event| event.action == Action::Resume;
    let events = &run.events;
    let message = "shared state is used while its lock is not held";
    // Either a thread was held up between a release and plain code, or plain code came first in a call.
    if let Some(index) = events
        .iter()
        .rposition(|event| resumed(event) && event.site.is_some())
    {
        let cause = Cause::new(
            Rule::UnlockedAccess,
            events[index].site?,
            message,
            "this hold ends too early",
        );
        return Some(cause.within(call_around(events, index).name));
    }
    let call = call_around(events, events.iter().rposition(resumed)?);
    let site = call.events.iter().find_map(|&index| events[index].site)?;
    Some(
        Cause::new(
            Rule::UnlockedAccess,
            site,
            message,
            "the state is used before this",
        )
        .within(call.name),
    )
}

impl Inquiry<'_> {
    fn failure(&self) -> Option<&Failure> {
        match &self.run.end {
            End::Failed(failure) => Some(failure),
            _ => None,
        }
    }

    /// Whether the failure was seen when no thread could move.
    fn failed_at_rest(&self) -> bool {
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
            Plan::Loom { .. } => Plan::Search {
                work: EXPERIMENT_WORK,
            },
            sample @ Plan::Sample { .. } => sample,
        };
        self.explorer.explore(plan).failure
    }

    fn blamed(&self) -> Option<Cause> {
        let Failure::Assertion {
            message,
            blame: Some((rule, site)),
            ..
        } = self.failure()?
        else {
            return None;
        };
        let blocked = || {
            self.run
                .standings
                .iter()
                .filter(|standing| standing.call.is_some())
                .find_map(|standing| Some((standing.site?, standing.call)))
        };
        let (site, call) = site.map(|site| (site, None)).or_else(blocked)?;
        let rule = Rule::ALL.into_iter().find(|known| known.name() == *rule)?;
        Some(Cause::new(rule, site, message, "here").within(call))
    }

    /// A race that no weak ordering explains: the data was used outside the lock.
    fn race(&self) -> Option<Cause> {
        let &Failure::Race { name, later, .. } = self.failure()? else {
            return None;
        };
        let (index, event) = self
            .run
            .events
            .iter()
            .enumerate()
            .rfind(|(_, event)| event.thread == later && event.site.is_some())?;
        let call = call_around(&self.run.events, index).name;
        // Data that the answer never had in hand can race only because its lock let two in.
        let in_hand = name == crate::scenario::ITEM || self.run.standings[later].call.is_some();
        if self.kind != Kind::Monitor || !in_hand {
            return None;
        }
        let message = format!("two threads use {name}, and no lock orders them");
        let cause = Cause::new(
            Rule::UnlockedAccess,
            event.site?,
            message,
            "the last thing that the second thread did before",
        );
        Some(cause.within(call))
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
