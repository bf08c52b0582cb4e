//! Where the source was misread, the schedule decides.

use crate::fixture::*;
use grader_report::outline::Suspicion;
use grader_report::{Engine, Outcome, Rule};

const CHARGED: [&str; 1] = ["wait-not-in-loop gate:4 -8"];

/// The source finds a wait with no loop on line 4, and the tests of `part` clear `line`.
fn clearing(part: &str, rule: Rule, line: u32) -> Run {
    let mut run = Run::right().with(in_source(Rule::WaitNotInLoop, 4, &["gate"]));
    let stress = run.add(&format!("{part}/stress"), Engine::Stress, Outcome::Passed);
    stress.cleared = vec![Suspicion {
        rule,
        at: at(line, 9),
    }];
    run
}

#[test]
fn a_finding_that_the_tests_have_cleared_is_dropped() {
    let result = clearing("gate", Rule::WaitNotInLoop, 4).score();
    assert_eq!((result.score, result.findings.len()), (Some(100.0), 0));
}

#[test]
fn clearing_another_line_rule_or_part_drops_nothing() {
    for run in [
        clearing("gate", Rule::WaitNotInLoop, 5),
        clearing("gate", Rule::BusyWait, 4),
        clearing("sign", Rule::WaitNotInLoop, 4),
    ] {
        assert_eq!(charges(&run.score()), CHARGED);
    }
}

#[test]
fn a_test_that_fails_or_is_cut_short_upholds_the_finding() {
    let mut run = clearing("gate", Rule::WaitNotInLoop, 4);
    assert_eq!(
        charges(&run.clone().fails("gate/frees", &[]).score()),
        CHARGED
    );
    run.add("gate/frees", Engine::Search, Outcome::Passed)
        .message = "cut short".into();
    assert_eq!(charges(&run.score()), CHARGED);
}

#[test]
fn real_threads_have_no_say() {
    let mut run = clearing("gate", Rule::WaitNotInLoop, 4);
    run.add("gate/stress", Engine::Threads, Outcome::Failed);
    assert_eq!(run.score().score, Some(100.0));
}
