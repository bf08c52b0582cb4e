//! A stub that returns constants passes some checks by chance. It earns nothing for them.

use crate::judge;
use crate::suite::{Suite, Test};
use model::record::{Action, Failure};
use model::search::{End, Run};
use scoring::{Engine, Verdict};

impl Suite {
    /// Fails a test that has passed, if its part fails another and never synchronizes.
    pub(crate) fn refuse_a_stub(&self, passed: &Test, verdict: &mut Verdict) {
        let is_public = |test: &&Test| {
            test.part == passed.part && test.engine == Engine::Search && !test.hidden
        };
        let mut failure = None;
        'tests: for test in self.tests.iter().filter(is_public) {
            for (index, case) in test.cases.iter().enumerate() {
                let run = self.explorer(test, case).observe(0);
                match run.end {
                    _ if self.synchronizes(&test.part, &run) => return,
                    End::Limit(_) | End::Failed(Failure::Unwritten(_)) => return,
                    End::Passed => {}
                    End::Failed(ref how) => {
                        let is_slow = matches!(how, Failure::EndlessLoop(_));
                        failure.get_or_insert((self.token(test, index, &run.schedule), run));
                        if is_slow {
                            break 'tests;
                        }
                    }
                }
            }
        }
        if let Some((token, run)) = failure {
            judge::show(verdict, None, &run);
            verdict.message = format!(
                "this part never uses a lock, an atomic or another thread, so it earns nothing while {}",
                verdict.message
            );
            verdict.replay = Some(token);
        }
    }

    /// The calls that belong to a part on which this one is built do not count.
    fn synchronizes(&self, part: &str, run: &Run) -> bool {
        let declares = |part: &str, call: &str| {
            let signature = self.assignment.part(part).map_or("", |it| &it.signature);
            ["(", "<"]
                .iter()
                .any(|next| signature.contains(&format!("fn {call}{next}")))
        };
        let bases = self
            .assignment
            .part(part)
            .map_or(&[][..], |it| &it.built_on);
        let mut is_in_base = vec![false; run.thread_states.len()];
        run.events.iter().any(|event| match event.action {
            Action::Call { name, .. } => {
                is_in_base[event.thread] =
                    !declares(part, name) && bases.iter().any(|base| declares(base, name));
                false
            }
            Action::Sleep | Action::Yield => false,
            _ => event.site.is_some() && !is_in_base[event.thread],
        })
    }
}
