//! One mistake is named once, on the student's own line.

use crate::fixture::*;
use grader_scoring::{Analysis, Finding, Rule};

#[test]
fn two_witnesses_of_one_mistake_make_one_finding() {
    let result = Verdicts::right()
        .with(in_source(Rule::WaitNotInLoop, 4, &["gate"]))
        .fails("gate/blocks", &[in_schedule(Rule::WaitNotInLoop, 5)])
        .fails("gate/frees", &[in_schedule(Rule::WaitNotInLoop, 5)])
        .score();
    assert_eq!(charges(&result), ["wait-not-in-loop gate:4 -8"]);
    assert_eq!(
        result.findings[0].witnesses,
        [Analysis::Source, Analysis::Schedule]
    );
    assert_eq!(result.findings[0].trace, Some(schedule()));
}

#[test]
fn a_finding_in_a_helper_moves_to_the_parts_own_function() {
    let within = |line| Finding {
        within: Some("raise".into()),
        ..in_schedule(Rule::MissingNotify, line)
    };
    let charged = |line| {
        charges(
            &Verdicts::right()
                .fails("gate/frees", &[within(line)])
                .score(),
        )
    };
    assert_eq!(charged(12), ["missing-notify gate:8 -8"]);
    assert_eq!(charged(9), ["missing-notify gate:9 -8"]);
}

#[test]
fn a_cause_outranks_its_effect_and_takes_its_schedule() {
    for (cause, effect) in [
        (Rule::NonAtomicAcquire, Rule::UnlockedAccess),
        (Rule::NonAtomicAcquire, Rule::WeakOrdering),
        (Rule::WeakOrdering, Rule::UnlockedAccess),
        (Rule::UnlockedAccess, Rule::MissingNotify),
        (Rule::SplitCriticalSection, Rule::SignalNotBroadcast),
        (Rule::MissingNotify, Rule::SignalNotBroadcast),
    ] {
        let run = Verdicts::right().with(in_source(cause, 9, &["gate"]));
        let result = run.fails("gate/frees", &[in_schedule(effect, 5)]).score();
        assert_eq!(charges(&result), [format!("{cause} gate:9 -8")]);
        assert_eq!(result.parts[0].checks[1].cause, Some(cause));
        assert!(result.findings[0].trace.is_some());
    }
}

#[test]
fn two_mistakes_are_both_named() {
    let run = Verdicts::right()
        .with(in_source(Rule::UnlockedAccess, 3, &["gate"]))
        .with(in_source(Rule::MissingNotify, 9, &["gate"]));
    assert_eq!(
        charges(&run.score()),
        ["unlocked-access gate:3 -8", "missing-notify gate:9 -8"]
    );
}

#[test]
fn a_cause_explains_nothing_in_an_unrelated_part() {
    let run = Verdicts::right().with(in_source(Rule::UnlockedAccess, 21, &["sign"]));
    let result = run
        .fails("gate/frees", &[in_schedule(Rule::MissingNotify, 9)])
        .score();
    assert_eq!(
        charges(&result),
        ["missing-notify gate:9 -8", "unlocked-access sign:21 -5"]
    );
}

#[test]
fn shared_code_is_deducted_from_the_first_part_that_shows_it() {
    let shared = Verdicts::right().with(in_source(Rule::WaitNotInLoop, 5, &["gate", "toll"]));
    assert_eq!(charges(&shared.score()), ["wait-not-in-loop gate:5 -8"]);
    let dropped = shared.score_by("assignments.gates.parts.gate.drop = true");
    assert_eq!(charges(&dropped), ["wait-not-in-loop toll:5 -6"]);

    let later = Verdicts::right().fails("toll/charges", &[in_schedule(Rule::MissingNotify, 9)]);
    assert_eq!(charges(&later.score()), ["missing-notify toll:9 -6"]);
    let both = later.fails("gate/frees", &[in_schedule(Rule::MissingNotify, 3)]);
    assert_eq!(
        charges(&both.score()),
        ["missing-notify gate:3 -8", "missing-notify gate:9 -0"]
    );
}

#[test]
fn an_untested_wait_explains_only_its_own_missed_notify() {
    let asleep_at = |line| {
        let missed = Finding {
            related: vec![(at(line, 9), "stays asleep here".into())],
            ..in_schedule(Rule::MissingNotify, 9)
        };
        let run = Verdicts::right().with(in_source(Rule::WaitNotInLoop, 5, &["gate"]));
        run.fails("gate/frees", &[missed]).score().findings.len()
    };
    assert_eq!((asleep_at(5), asleep_at(3)), (1, 2));
}

#[test]
fn a_part_does_not_name_its_bases_mistake_again() {
    let missed = |line, sleeper| Finding {
        related: vec![(at(sleeper, 9), "stays asleep here".into())],
        ..in_schedule(Rule::MissingNotify, line)
    };
    let named = |later: Finding| {
        let run = Verdicts::right().fails("gate/frees", &[missed(3, 5)]);
        run.fails("toll/charges", &[later]).score().findings.len()
    };
    assert_eq!((named(missed(9, 5)), named(missed(9, 4))), (1, 2));
    assert_eq!(named(in_schedule(Rule::WeakOrdering, 3)), 1);
}
