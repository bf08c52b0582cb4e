//! Moments of a schedule that a student can work out from its calls alone.
//!
//! That is possible while each thread runs until its call returns or it has to wait, and while the
//! test uses the answer only through calls that the schedule shows.

use super::{SEEDS, cases};
use crate::judge::Judgement;
use crate::suite::Suite;
use crate::trace;
use model::record::{Action, Activity, ThreadIndex};
use model::search::{End, Run};
use scoring::{Engine, Outcome, Verdict};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

/// How many calls lead to a moment, with the constructor. Fewer are trivial, and more are tedious.
const CALLS: RangeInclusive<usize> = 3..=8;
/// A schedule is followed through this many switches between threads.
const MAX_SWITCHES: usize = 16;

/// A verdict for each moment. Its trace ends there, and only the threads that wait are in `standing`.
pub fn moments(suite: &Suite, skip_parts: &[String]) -> Vec<Judgement> {
    let (mut moments, mut seen) = (Vec::new(), BTreeSet::new());
    for (test, index, case) in cases(suite, skip_parts) {
        let mut explorer = suite.explorer(test, case);
        for seed in 0..SEEDS {
            let whole = explorer.observe_without_preemption(seed);
            // A call is recorded when its thread starts, which may be long before it does anything.
            let mut operations = Vec::from_iter(&whole.events);
            operations.retain(|it| !matches!(it.action, Action::Call { .. }));
            let switches = operations
                .windows(2)
                .filter(|pair| pair[0].thread != pair[1].thread);
            for pair in switches.take(MAX_SWITCHES) {
                let steps = pair[1].step.saturating_sub(1);
                let run = explorer.pinpoint_until(&whole.schedule, steps);
                let threads = Threads::of(&run);
                if !threads.can_be_followed(pair[0].thread) {
                    break;
                }
                if !threads.is_worth_asking() {
                    continue;
                }
                let mut trace = trace::tell(&run, None, false);
                trace.standing.retain(|it| threads.is_waiting(it.thread));
                if seen.insert(format!("{:?}", trace.steps)) {
                    moments.push(Judgement::from(Verdict {
                        engine: Engine::Advice,
                        trace: Some(trace),
                        replay: Some(suite.token_of_first_steps(test, index, &run.schedule, steps)),
                        ..test.verdict(Outcome::Passed, "")
                    }));
                }
            }
        }
    }
    moments
}

/// What the threads have done in the first steps of a schedule.
struct Threads<'a> {
    run: &'a Run,
    /// For each thread, how many calls it has begun and not finished.
    depths: Vec<usize>,
    last_actions: Vec<Option<&'a Action>>,
    calls: usize,
    /// Whether the test has done something that no call shows, such as an `unpark`.
    is_disturbed: bool,
}

impl<'a> Threads<'a> {
    fn of(run: &'a Run) -> Self {
        let states = run.thread_states.iter();
        let mut threads = Self {
            run,
            depths: states.map(|it| usize::from(it.is_answers_own)).collect(),
            last_actions: vec![None; run.thread_states.len()],
            calls: 0,
            is_disturbed: run.end != End::Passed,
        };
        for event in trace::calls_when_they_matter(&run.events) {
            let depth = &mut threads.depths[event.thread];
            match event.action {
                Action::Call { .. } => (*depth, threads.calls) = (*depth + 1, threads.calls + 1),
                Action::Return(_) => *depth = depth.saturating_sub(1),
                Action::Note(_) | Action::Data { .. } | Action::Spawn(_) => {}
                Action::Panic(_) => threads.is_disturbed = true,
                _ => threads.is_disturbed |= *depth == 0,
            }
            threads.last_actions[event.thread] = Some(&event.action);
        }
        threads
    }

    fn activity_in_answer(&self, thread: ThreadIndex) -> Option<Activity> {
        let has_begun = *self.depths.get(thread)? > 0 && self.last_actions[thread].is_some();
        has_begun.then(|| self.run.thread_states[thread].activity)
    }

    fn is_waiting(&self, thread: ThreadIndex) -> bool {
        let activity = self.activity_in_answer(thread);
        activity.is_some_and(|it| {
            !matches!(
                it,
                Activity::Running | Activity::Paused | Activity::Finished
            )
        })
    }

    /// `last` is the thread that has just stopped.
    fn can_be_followed(&self, last: ThreadIndex) -> bool {
        let stopped_early = matches!(
            self.activity_in_answer(last),
            Some(Activity::Running | Activity::Paused)
        );
        !self.is_disturbed && !stopped_early && self.calls <= *CALLS.end()
    }

    /// A spinner whose word has changed is neither clearly waiting nor clearly woken.
    fn is_worth_asking(&self) -> bool {
        let is_clear = |thread: ThreadIndex| {
            self.activity_in_answer(thread) != Some(Activity::Running)
                || matches!(
                    self.last_actions[thread],
                    Some(Action::Wait { .. } | Action::Park)
                )
        };
        CALLS.contains(&self.calls) && (0..self.depths.len()).all(is_clear)
    }
}
