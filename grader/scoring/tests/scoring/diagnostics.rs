//! What is shown first, with which hint, and what it costs.

use crate::fixture::*;
use grader_scoring::*;

fn costs(result: &AssignmentResult) -> Vec<String> {
    result.diagnostics().iter().map(text::cost).collect()
}

#[test]
fn each_lost_point_belongs_to_one_diagnostic() {
    let rules = [
        None,
        Some(Rule::BusyWait),
        Some(Rule::LockOrder),
        Some(Rule::ForbiddenApi),
    ];
    let checks = ["gate/blocks", "gate/frees", "toll/charges", "sign/shows"];
    // Each check passes, or fails with no rule or with one of the three, on one of two lines.
    for mut choice in 0..5_usize.pow(4) {
        let mut run = Verdicts::right();
        for (check, line) in checks.into_iter().zip([5, 9, 5, 21]) {
            if let Some(rule) = rules.get(choice % 5) {
                run = run.fails(check, rule.map(|it| in_schedule(it, line)).as_slice());
            }
            choice /= 5;
        }
        let result = run.score();
        let shown: u32 = result.diagnostics().iter().map(Diagnostic::points).sum();
        assert_eq!(
            result.score,
            Some(f64::from(100 - shown)),
            "{:?}",
            costs(&result)
        );
    }
}

#[test]
fn a_rule_takes_only_what_its_part_has_left() {
    let run = Verdicts::right().fails("sign/shows", &[in_schedule(Rule::BusyWait, 21)]);
    assert_eq!(
        costs(&run.score()),
        [
            "27 points of `sign`: 25 for the failed check `shows` and 2 for the skipped check `stress`"
        ]
    );
}

#[test]
fn a_checks_hint_gives_way_where_it_does_not_fit() {
    let hints = |checks: &[&str]| {
        let mut run = Verdicts::right();
        for check in checks {
            run.add(check, Engine::Search, Outcome::Failed).hint = Some("It hangs.".into());
        }
        let checks = run.score().parts.into_iter().flat_map(|part| part.checks);
        Vec::from_iter(checks.filter_map(|check| check.hint))
    };
    assert_eq!(hints(&["gate/frees"]), ["Who tells them?"]);
    assert_eq!(hints(&["gate/frees", "gate/blocks"]), ["It hangs."; 2]);
    assert!(hints(&["gate/frees", "toll/charges"])[1].contains("built on `gate`"));
}

#[test]
fn a_call_that_the_hint_names_is_not_folded_away() {
    let shows_the_call = |hint: &str| {
        let mut result = Verdicts::right().fails("gate/frees", &[]).score();
        let check = &mut result.parts[0].checks[1];
        let steps = &mut check.trace.as_mut().unwrap().steps;
        *steps = vec![step(1, StepKind::Note, "waits", 0); 80];
        steps[30] = step(0, StepKind::Call, "lower()", 0);
        check.hint = Some(hint.into());
        text::failed_check("gate", check, &sources()).contains("lower()")
    };
    assert!(shows_the_call("Who calls `lower`?") && !shows_the_call("Who tells them?"));
}

#[test]
fn commands_are_those_that_the_reader_types() {
    assert_eq!(text::Commands::default().replay("a/b"), "cargo replay a/b");
    let instructor = text::Commands {
        is_installed: true,
        answer: strings(&["it's here.rs"]),
    };
    assert_eq!(
        instructor.replay("a/b"),
        r"grader replay a/b 'it'\''s here.rs'"
    );
}
