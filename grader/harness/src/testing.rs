//! Runs one test: its scenarios in order, and then the further checks of a test that passes.

use crate::hostility;
use crate::judge::Judgement;
use crate::suite::{Suite, Test};
use model::search;
use scoring::{Engine, Outcome};

impl Suite {
    pub(crate) fn judge(&self, test: &Test) -> Judgement {
        let mut judgement = Judgement::from(test.verdict(Outcome::Passed, ""));
        for index in 0..test.cases.len() {
            self.judge_case(test, index, &mut judgement);
            if judgement.verdict.outcome != Outcome::Passed {
                break;
            }
        }
        if hostility::is_clean(&judgement.verdict) {
            match test.engine {
                Engine::Stress if !test.hidden => self.try_hostility(&mut judgement),
                Engine::Search if !test.hidden => self.refuse_a_stub(test, &mut judgement.verdict),
                _ => {}
            }
        }
        judgement.fuel = search::fuel_spent();
        judgement
    }
}
