//! Only a counterexample costs points.

use crate::fixture::*;
use grader_scoring::{Analysis, Engine, Outcome, Rule, Severity};

fn linted(mut run: Verdicts) -> Verdicts {
    run.source
        .lints
        .push(in_source(Rule::WaitNotInLoop, 4, &["gate"]));
    run
}

#[test]
fn a_lint_alone_is_free_and_says_that_it_is_unconfirmed() {
    let result = linted(Verdicts::right()).score();
    let [finding] = &result.findings[..] else {
        panic!("{:?}", result.findings)
    };
    assert_eq!(
        (result.score, finding.severity),
        (Some(100.0), Severity::Advice)
    );
    assert!(finding.message.starts_with("unconfirmed: "));
}

#[test]
fn a_lint_changes_no_point_of_a_failure() {
    for (rule, witnesses) in [
        (
            Rule::WaitNotInLoop,
            &[Analysis::Source, Analysis::Schedule][..],
        ),
        (Rule::MissingNotify, &[Analysis::Schedule]),
    ] {
        let mut seen = in_source(rule, 4, &["gate"]);
        seen.witness = Analysis::Schedule;
        let run = Verdicts::right().fails("gate/frees", &[seen]);
        let (plain, linted) = (run.clone().score(), linted(run).score());
        assert_eq!(
            (charges(&linted), linted.score),
            (charges(&plain), plain.score)
        );
        assert_eq!(linted.findings[0].witnesses, witnesses);
    }
}

#[test]
fn a_check_that_is_cut_short_keeps_its_points_and_is_flagged() {
    let mut run = Verdicts::right();
    run.add("gate/frees", Engine::Search, Outcome::Passed)
        .message = "it was cut short".into();
    let result = run.score();
    assert_eq!(result.score, Some(100.0));
    assert_eq!(
        result.review,
        ["gate/frees keeps its points, but it was cut short"]
    );
}
