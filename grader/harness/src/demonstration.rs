//! Judges an example that belongs to no assignment, for the handouts and the labs.

use crate::suite::{SEARCH_WORK, Suite};
use crate::{Part, place};
use model::search::Plan;

use scoring::{Assignment, Engine, Kind, Verdict};

/// Searches one scenario as a check would, and gives the verdict with its schedule.
///
/// `file` is the example's `file!()`. Its lines are shown as those of an answer's `src/lib.rs`.
pub fn demonstrate(
    file: &'static str,
    kind: Kind,
    scenario: impl Fn() + Send + Sync + 'static,
) -> Verdict {
    let mut suite = Suite {
        assignment: Assignment::without_parts("", kind),
        folder: None,
        survey: || {},
        endless_fuel: Default::default(),
        tests: Vec::new(),
    };
    let mut part = Part {
        suite: &mut suite,
        name: "example",
        hidden: false,
    };
    let plan = Plan::Search { work: SEARCH_WORK };
    part.add("example", Engine::Search, plan, Box::new(scenario));

    place::EXAMPLE.set(Some(file));
    let verdict = suite.judge(&suite.tests[0]).verdict;
    place::EXAMPLE.set(None);
    Verdict {
        replay: None,
        ..verdict
    }
}
