//! Runs the small scenarios of a part that has passed its checks under extreme conditions:
//! another thread is stopped for very long, or a fault comes very many times in a row.

use crate::diagnosis;
use crate::judge::{self, Judgement};
use crate::suite::{Suite, Test};
use model::record::{Action, Failure, Site};
use model::search::{self, End, Plan, Run};
use scoring::{Engine, Outcome, Verdict};

/// A loop shows in most schedules that can reach it, so a few of each scenario are enough.
const SCHEDULES: u64 = 12;

/// Each plan, with the word that stands for its failing schedule in a replay token.
const PLANS: [(&str, Plan); 2] = [
    (
        "storm",
        Plan::Storm {
            schedules: SCHEDULES,
        },
    ),
    (
        "long-spins",
        Plan::LongSpins {
            schedules: SCHEDULES,
        },
    ),
];

/// An operation of the answer's, and the test's call that has reached it.
type Place = (Site, Option<&'static str>);

impl Suite {
    /// Adds to the judgement of the part's `stress` check.
    pub(crate) fn try_hostility(&self, judgement: &mut Judgement) {
        // A workload that has used up the budget must not hide a poll.
        search::refuel();
        let part = judgement.verdict.part.clone();
        let is_public =
            |test: &&Test| test.part == part && test.engine == Engine::Search && !test.hidden;
        let mut scenarios = Vec::new();
        for test in self.tests.iter().filter(is_public) {
            for (index, case) in test.cases.iter().enumerate() {
                if matches!(case.plan, Plan::Search { .. }) && is_clean(&judgement.verdict) {
                    scenarios.push((
                        test,
                        index,
                        self.observe(test, index, &mut judgement.verdict),
                    ));
                }
            }
        }
        for (number, plan) in PLANS.into_iter().enumerate() {
            // A plan is slow, so it is run only on a scenario that reaches a new place for it.
            let mut tried: Vec<Place> = Vec::new();
            for (test, index, places) in &scenarios {
                if is_clean(&judgement.verdict)
                    && places[number].iter().any(|it| !tried.contains(it))
                {
                    tried.extend(&places[number]);
                    self.try_plan(test, *index, plan, judgement);
                }
            }
        }
        // The budget may have ended in a solo run, which does not report that.
        if let Some(reason) = search::out_of_fuel().filter(|_| is_clean(&judgement.verdict)) {
            judge::note_cut_short(&mut judgement.verdict, reason);
        }
    }

    /// Looks for a poll in a few schedules. Gives the places that they reach for each of the [`PLANS`].
    fn observe(&self, test: &Test, index: usize, verdict: &mut Verdict) -> [Vec<Place>; 2] {
        let mut explorer = self.explorer(test, &test.cases[index]);
        let mut faults = Vec::new();
        for seed in 0..SCHEDULES {
            let run = explorer.observe(seed);
            if let End::Limit(reason) = run.end {
                judge::note_cut_short(verdict, reason);
            }
            add_fault_places(&run, &mut faults);
            if let Some((cause, run)) = diagnosis::poll_in(&mut explorer, self.kind(test), &run) {
                verdict.replay = Some(self.token(test, index, &run.schedule));
                judge::show_poll(verdict, cause, run);
                break;
            }
        }
        let spins = explorer.endless_loops().into_iter();
        [faults, spins.map(|site| (site, None)).collect()]
    }

    fn try_plan(
        &self,
        test: &Test,
        index: usize,
        (word, plan): (&str, Plan),
        judgement: &mut Judgement,
    ) {
        let mut explorer = self.explorer(test, &test.cases[index]);
        let mut found = explorer.explore(plan);
        // We made the call take this long, so its length and its use of memory prove nothing.
        found.failure.take_if(|run| {
            matches!(
                run.end,
                End::Failed(
                    Failure::Endless(_) | Failure::OutOfMemory(_) | Failure::StackOverflow(_)
                )
            )
        });
        if let Some(reason) = found.cut_short {
            judge::note_cut_short(&mut judgement.verdict, reason);
        }
        judge::add_uses(&mut judgement.verdict, &found.uses);
        self.explain(test, index, &mut explorer, plan, found, judgement);
        if let Some(token) = &mut judgement.verdict.replay {
            *token = format!("{}/{word}", self.case_name(test, index));
        }
    }
}

/// The plan that finds the schedule for which this word stands in a replay token.
pub(crate) fn plan_named(word: &str) -> Option<Plan> {
    PLANS.into_iter().find(|it| it.0 == word).map(|it| it.1)
}

pub(crate) fn is_clean(verdict: &Verdict) -> bool {
    verdict.outcome == Outcome::Passed && verdict.findings.is_empty()
}

/// Adds the sleeps and the weak compare-exchanges of a schedule.
fn add_fault_places(run: &Run, places: &mut Vec<Place>) {
    let mut calls = vec![None; run.thread_states.len()];
    for event in &run.events {
        match event.action {
            Action::Call { name, .. } => calls[event.thread] = Some(name),
            Action::Atomic(access) if access.method != "compare_exchange_weak" => {}
            Action::Atomic(_) | Action::Wait { .. } | Action::Park => {
                let place = event.site.map(|site| (site, calls[event.thread]));
                places.extend(place.filter(|it| !places.contains(it)));
            }
            _ => {}
        }
    }
}
