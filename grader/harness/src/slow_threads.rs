//! What a part that has passed its checks does while another thread is very slow.

use crate::diagnosis;
use crate::judge;
use crate::suite::{Case, Suite, Test};
use model::search::Plan;
use scoring::{Engine, Verdict};

/// A poll shows in most schedules that reach it, so a few of each scenario are enough.
const SEEDS: u64 = 12;

/// The iterations of a spin after which it is not expected to turn to something forbidden.
const LONG_SPIN: u32 = 1 << 17;

impl Suite {
    /// The part's small, public scenarios, each with its place in its test.
    fn searched<'a>(&'a self, part: &'a str) -> impl Iterator<Item = (&'a Test, usize, &'a Case)> {
        let tests = self.tests.iter();
        tests
            .filter(move |test| test.part == part && test.engine == Engine::Search && !test.hidden)
            .flat_map(|test| (0..test.cases.len()).map(move |case| (test, case, &test.cases[case])))
            .filter(|(.., case)| matches!(case.plan, Plan::Search { .. }))
    }

    /// Lets the first spin that is met go on for long, since a backoff may end in a `sleep`.
    pub(crate) fn find_late_uses(&self, verdict: &mut Verdict) {
        let uses = self.searched(&verdict.part).find_map(|(test, _, case)| {
            let mut explorer = self.explorer(test, case);
            explorer.settings().probe_iterations = Some(LONG_SPIN);
            let found = explorer.explore(Plan::Sample { schedules: 4 });
            explorer.has_met_a_spin().then_some(found.uses)
        });
        judge::add_uses(verdict, &uses.unwrap_or_default());
    }

    /// Finds a poll that fails no schedule, since it ends once the slow thread has moved.
    pub(crate) fn find_poll(&self, verdict: &mut Verdict) {
        let found = self
            .searched(&verdict.part)
            .find_map(|(test, index, case)| {
                let mut explorer = self.explorer(test, case);
                let (cause, run) = (0..SEEDS).find_map(|seed| {
                    let run = explorer.observe(seed);
                    diagnosis::poll_in(&mut explorer, &run)
                })?;
                Some((cause, self.token(test, index, &run.schedule), run))
            });
        let Some((cause, token, run)) = found else {
            return;
        };
        judge::show_poll(verdict, cause, run);
        verdict.replay = Some(token);
    }
}
