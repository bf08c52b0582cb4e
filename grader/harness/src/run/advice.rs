//! `needless-broadcast`: every test still passes with `notify_one` in place of a `notify_all`.

use crate::judge::Judgement;
use crate::place;
use crate::suite::{Case, Suite, Test};
use model::record::Site;
use model::search::{Exploration, Plan};
use scoring::{Analysis, Engine, Finding, Location, Outcome, Rule, Verdict};

/// Most broadcasts are needed, and a few samples show it.
const GLANCE: Plan = Plan::Sample { schedules: 8 };

pub fn try_narrowing(suite: &Suite, broadcasts: &[(Location, Vec<String>)]) -> Vec<Judgement> {
    // A student may follow all of the advice, so each piece is tried on top of the rest.
    let mut narrowed = Vec::new();
    let mut advice = Vec::new();
    for (at, parts) in broadcasts {
        let tests = suite.tests.iter().filter(|test| {
            parts.contains(&test.part) && matches!(test.engine, Engine::Search | Engine::Stress)
        });
        let cases: Vec<_> = tests
            .flat_map(|test| test.cases.iter().map(move |case| (test, case)))
            .filter(|(_, case)| !case.is_long)
            .collect();
        let explore = |(test, case): (&Test, &Case), plan: Plan, narrow: &[Site]| -> Exploration {
            let mut explorer = suite.explorer(test, case);
            explorer.settings().experiment.narrow = narrow.to_vec();
            explorer.explore(plan)
        };
        let mut reached = cases
            .iter()
            .flat_map(|&case| explore(case, GLANCE, &[]).broadcasts);
        let Some(site) = reached.find(|site| place::of(site).as_ref() == Some(at)) else {
            continue;
        };
        narrowed.push(site);
        let passes = |found: Exploration| found.failure.is_none() && found.cut_short.is_none();
        if cases
            .iter()
            .all(|&case| passes(explore(case, GLANCE, &narrowed)))
            && cases
                .iter()
                .all(|&case| passes(explore(case, case.1.plan, &narrowed)))
        {
            advice.push(verdict(cases[0].0, at, parts).into());
        } else {
            narrowed.pop();
        }
    }
    advice
}

fn verdict(test: &Test, at: &Location, parts: &[String]) -> Verdict {
    let finding = Finding {
        rule: Rule::NeedlessBroadcast,
        witness: Analysis::Schedule,
        at: at.clone(),
        message: "`notify_all` wakes more threads than can go on".to_owned(),
        label: "`notify_one` works here in every schedule that was tried".to_owned(),
        related: Vec::new(),
        parts: parts.to_vec(),
        within: None,
    };
    Verdict {
        check: String::new(),
        engine: Engine::Advice,
        hidden: false,
        findings: vec![finding],
        ..test.verdict(Outcome::Passed, "")
    }
}
