//! From verdicts to points.

use crate::fixture::*;
use grader_scoring::*;

#[test]
fn a_right_answer_has_full_marks() {
    let result = Verdicts::right().score();
    assert_eq!(
        (result.status, result.score),
        (AssignmentStatus::Graded, Some(100.0))
    );
    assert!(result.findings.is_empty() && result.review.is_empty());
}

#[test]
fn a_failure_with_no_rule_costs_its_check_and_stress_and_gives_the_hint() {
    let result = Verdicts::right().fails("gate/frees", &[]).score();
    assert_eq!(part_scores(&result), [20, 33, 27]);
    let checks = &result.parts[0].checks;
    assert_eq!(checks[1].hint.as_deref(), Some("Who tells them?"));
    assert_eq!(checks[2].status, CheckStatus::Skipped);
    assert!(result.findings.is_empty());
}

#[test]
fn a_rule_costs_once_per_part_rounded_down_and_never_below_zero() {
    let twice = Verdicts::right()
        .with(in_source(Rule::BusyWait, 16, &["toll"]))
        .with(in_source(Rule::BusyWait, 17, &["toll"]));
    assert_eq!(
        charges(&twice.score()),
        ["busy-wait toll:16 -6", "busy-wait toll:17 -0"]
    );
    assert_eq!(part_scores(&twice.score()), [40, 27, 27]);
    assert_eq!(
        part_scores(&twice.fails("toll/charges", &[]).score()),
        [40, 0, 27]
    );
}

#[test]
fn todo_zeroes_its_part_with_no_finding() {
    let mut run = Verdicts::right().with(in_source(Rule::BusyWait, 21, &["sign"]));
    run.verdicts.retain(|verdict| verdict.part != "sign");
    run.add("sign/shows", Engine::Search, Outcome::NotImplemented);
    let result = run.score();
    assert_eq!(part_scores(&result), [40, 33, 0]);
    assert!(result.findings.is_empty());
    assert!(
        result.parts[2]
            .checks
            .iter()
            .all(|check| check.status == CheckStatus::NotImplemented)
    );
}

#[test]
fn an_unbuilt_part_takes_those_built_on_it_and_gives_the_signature() {
    let mut run = Verdicts::right();
    run.verdicts.retain(|verdict| verdict.part == "sign");
    run.unbuilt.push(UnbuiltPart {
        part: "gate".into(),
        message: "no method `raise`".into(),
        at: None,
    });
    let result = run.score();
    assert_eq!(part_scores(&result), [0, 0, 27]);
    assert!(
        result.parts[0].checks[0]
            .message
            .contains("fn raise(&self);")
    );
    assert!(
        result.parts[1].checks[0]
            .message
            .contains("built on `gate`")
    );
}

#[test]
fn the_graders_failure_is_never_a_zero() {
    let mut broken = Verdicts::right();
    broken.add("gate/frees", Engine::Loom, Outcome::Error);
    let mut silent = Verdicts::right();
    silent.verdicts.pop();
    for run in [broken, silent] {
        let result = run.score();
        assert_eq!(
            (result.status, result.score),
            (AssignmentStatus::Error, None)
        );
        assert_eq!(result.review.len(), 1);
    }
}

#[test]
fn real_threads_cost_nothing_until_confirmed() {
    let mut run = Verdicts::right();
    run.add("gate/stress", Engine::Threads, Outcome::Failed)
        .findings = vec![in_schedule(Rule::BusyWait, 5)];
    let result = run.score();
    assert_eq!(
        (result.score, result.review.len(), result.findings.len()),
        (Some(100.0), 1, 0)
    );

    let appeals = Appeals {
        confirmed: strings(&["gate"]),
        ..Appeals::default()
    };
    let result = score_with(&gates(), &Rubric::default(), &run.evidence(), &appeals);
    assert_eq!((result.score, result.review.len()), (Some(96.0), 0));
}

#[test]
fn a_waiver_returns_the_deduction_and_not_the_check() {
    let run = Verdicts::right().fails("gate/blocks", &[in_schedule(Rule::WaitNotInLoop, 5)]);
    let waiving = |part: &str| {
        let waived = vec![Waiver {
            rule: Rule::WaitNotInLoop,
            part: Some(part.into()),
        }];
        score_with(
            &gates(),
            &Rubric::default(),
            &run.evidence(),
            &Appeals {
                waived,
                ..Appeals::default()
            },
        )
    };
    assert_eq!(waiving("toll").score, Some(68.0));
    assert_eq!(waiving("gate").score, Some(76.0));
    assert!(waiving("gate").findings[0].waived);
}

#[test]
fn a_hidden_failure_shows_its_schedule_only_if_the_course_says_so_and_never_a_token() {
    let mut run = Verdicts::right();
    let verdict = run.add("gate/frees", Engine::Search, Outcome::Failed);
    (verdict.hidden, verdict.message) = (true, "capacity 37".into());
    let concealed = run.score();
    let check = &concealed.parts[0].checks[1];
    assert_eq!((check.status, &check.trace), (CheckStatus::Failed, &None));
    assert!(check.hint.is_some() && !format!("{concealed:?}").contains("capacity 37"));

    let shown = run.score_by("assignments.gates.show-hidden-tests = true");
    let check = &shown.parts[0].checks[1];
    assert_eq!((&check.trace, &check.replay), (&Some(schedule()), &None));
    assert_eq!(shown.score, concealed.score);
}

#[test]
fn forbidden_use_zeroes_each_part_that_reaches_it_even_if_unmodelled() {
    let mut run = Verdicts::right().with(in_source(Rule::ForbiddenApi, 5, &["gate", "toll"]));
    run.add("gate/blocks", Engine::Search, Outcome::Error);
    let result = run.score();
    assert_eq!(part_scores(&result), [0, 0, 27]);
    assert_eq!(
        charges(&result),
        ["forbidden-api gate:5 -40", "forbidden-api toll:5 -33"]
    );
}

#[test]
fn code_that_no_part_reaches_costs_nothing() {
    let result = Verdicts::right()
        .with(in_source(Rule::ForbiddenApi, 1, &[]))
        .score();
    assert_eq!(
        (result.score, result.findings[0].severity),
        (Some(100.0), Severity::Advice)
    );
}

#[test]
fn advice_is_free_unless_the_course_charges_and_is_kept_from_parts_that_ask_for_it() {
    let advised = |part: &str| {
        let mut run = Verdicts::right();
        run.add(&format!("{part}/"), Engine::Advice, Outcome::Failed)
            .findings = vec![in_schedule(Rule::NeedlessBroadcast, 9)];
        run
    };
    assert_eq!(
        charges(&advised("gate").score()),
        ["needless-broadcast gate:9 -0"]
    );
    assert_eq!(advised("gate").score().score, Some(100.0));
    assert_eq!(
        advised("gate")
            .score_by("rules.needless-broadcast.severity = 'error'")
            .score,
        Some(92.0)
    );
    assert!(advised("toll").score().findings.is_empty());
    assert!(
        advised("gate")
            .fails("gate/frees", &[])
            .score()
            .findings
            .is_empty()
    );
}

#[test]
fn a_rule_that_is_off_leaves_a_failed_check_with_its_hint() {
    let run = Verdicts::right().fails("gate/blocks", &[in_schedule(Rule::BusyWait, 5)]);
    let result = run.score_by("rules.busy-wait.severity = 'off'");
    assert_eq!((result.score, result.findings.len()), (Some(76.0), 0));
    assert!(result.parts[0].checks[0].hint.is_some());
}

#[test]
fn what_was_never_run_scores_zero_and_a_rejection_is_flagged() {
    let score = |evidence| score(&gates(), &Rubric::default(), &evidence);
    let source = Verdicts::right()
        .with(in_source(Rule::WaitNotInLoop, 5, &["gate"]))
        .source;
    let result = score(Evidence::CompileError {
        source,
        message: "error".into(),
    });
    assert_eq!(
        (result.score, charges(&result)),
        (Some(0.0), strings(&["wait-not-in-loop gate:5 -0"]))
    );

    let rejections = vec![Rejection {
        message: "uses `std::fs`".into(),
        at: Some(at(1, 1)),
    }];
    let result = score(Evidence::Rejected { rejections });
    assert_eq!(
        (result.score, result.review),
        (
            Some(0.0),
            strings(&["rejected: src/lib.rs:1: uses `std::fs`"])
        )
    );
}

#[test]
fn the_order_of_verdicts_does_not_matter() {
    let mut run = Verdicts::right()
        .fails("gate/blocks", &[in_schedule(Rule::WaitNotInLoop, 5)])
        .fails(
            "gate/frees",
            &[
                in_schedule(Rule::WaitNotInLoop, 5),
                in_schedule(Rule::BusyWait, 9),
            ],
        )
        .fails("toll/charges", &[in_schedule(Rule::UnlockedAccess, 17)]);
    let expected = run.score();
    for _ in 0..run.verdicts.len() {
        run.verdicts.rotate_left(1);
        assert_eq!(run.score(), expected);
    }
}
