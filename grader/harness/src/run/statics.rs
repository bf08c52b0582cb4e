//! Makes sure that a failure is not the doing of an earlier schedule.
//!
//! A search gives up on some schedules halfway. If the answer has a `static`, that can leave a
//! lock held or a sleeper listed for good, which no real run would. So a failure that follows
//! counts only if it happens again in a new process.

use super::Job;
use super::parent::judge_in_child;
use crate::judge::{Judgement, Suspect};
use crate::suite::{Suite, Test};
use model::engine::{End, Plan};
use report::{Coverage, Engine, Outcome, Verdict};

/// How many new processes each scenario gets, in place of its search.
const ROUNDS: u64 = 12;
/// More than one, so that what a finished schedule leaves behind is still found.
const SAMPLES: u64 = 3;

const CUT_SHORT: &str =
    "the search was cut short: a `static` keeps what one schedule leaves to the next";

pub fn make_sure(suite: &Suite, index: usize, first: Judgement) -> Judgement {
    let test = &suite.tests[index];
    let fails = |judgement: &Judgement| judgement.verdict.outcome == Outcome::Failed;
    let recurs = |suspect: &Suspect| {
        let suspect = suspect.clone();
        fails(&judge_in_child(
            test,
            &Job::Confirm {
                test: index,
                suspect,
            },
        ))
    };
    // A crash has no schedule, and says nothing of what came before it.
    let is_sure = first.verdict.replay.is_some() && first.suspect.is_none();
    if !fails(&first)
        || is_sure
        || test.engine == Engine::Threads
        || !suite.outline().has_statics
        || first.suspect.as_ref().is_some_and(recurs)
    {
        return first;
    }
    let rounds = (0..test.cases.len()).flat_map(|case| (0..ROUNDS).map(move |round| (case, round)));
    let mut schedules = 0;
    for (case, round) in rounds {
        let sample = judge_in_child(
            test,
            &Job::Sample {
                test: index,
                case,
                round,
            },
        );
        if sample.verdict.outcome != Outcome::Passed && sample.suspect.as_ref().is_none_or(recurs) {
            return sample;
        }
        schedules += sample.verdict.coverage.map_or(0, |it| it.schedules);
    }
    Judgement::from(Verdict {
        coverage: Some(Coverage {
            schedules,
            exhaustive: false,
            preemptions: None,
        }),
        ..test.verdict(Outcome::Passed, CUT_SHORT)
    })
}

pub fn sample(suite: &Suite, test: &Test, case: usize, round: u64) -> Judgement {
    let mut explorer = suite.explorer(test, &test.cases[case]);
    explorer.first_seed = round * SAMPLES;
    let mut judgement = Judgement::from(test.verdict(Outcome::Passed, ""));
    let plan = Plan::Sample { schedules: SAMPLES };
    suite.judge_case(test, case, explorer, plan, &mut judgement);
    judgement
}

pub fn confirm(suite: &Suite, test: &Test, suspect: &Suspect) -> Judgement {
    let mut explorer = suite.explorer(test, &test.cases[suspect.case]);
    let schedule = suspect.schedule.parse().unwrap_or_default();
    let outcome = match explorer.replay_patiently(&schedule).end {
        End::Failed(_) => Outcome::Failed,
        End::Passed | End::Limit(_) => Outcome::Passed,
    };
    test.verdict(outcome, "").into()
}
