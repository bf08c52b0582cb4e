//! What a student reads, without colour.

use crate::fixture::*;
use grader_scoring::*;
use insta::assert_snapshot;

fn unstyled(text: String) -> String {
    anstream::adapter::strip_str(&text).to_string()
}

fn shown(result: &AssignmentResult) -> String {
    unstyled(text::assignment(result, &sources()))
}

fn with_if() -> Verdicts {
    let finding = Finding {
        related: vec![(at(4, 9), "tested once, here".into())],
        ..in_source(Rule::WaitNotInLoop, 5, &["gate", "toll"])
    };
    Verdicts::right()
        .with(finding)
        .fails("gate/blocks", &[in_schedule(Rule::WaitNotInLoop, 5)])
}

fn crowd(threads: usize, steps: usize) -> Trace {
    let one = |index: usize| match index {
        _ if index == steps / 2 => step(
            index % threads,
            StepKind::Culprit,
            "wakes for no reason, and finds that the gate is down",
            5,
        ),
        _ if index.is_multiple_of(3) => step(index % threads, StepKind::Call, "pass()", 0),
        _ if index % 3 == 1 => step(index % threads, StepKind::Routine, "locks", 12),
        _ => step(index % threads, StepKind::Action, "waits on `raised`", 5),
    };
    let asleep = |thread| FinalState {
        thread,
        text: "asleep in pass()".into(),
        at: Some(at(5, 30)),
    };
    Trace {
        state: Vec::new(),
        threads: (1..=threads)
            .map(|number| format!("car {number}"))
            .collect(),
        steps: (0..steps).map(one).collect(),
        standing: (0..threads).map(asleep).collect(),
    }
}

#[test]
fn a_broken_rule() {
    assert_snapshot!(shown(&with_if().score()));
}

#[test]
fn failures_that_no_rule_explains() {
    let run = Verdicts::right()
        .fails("gate/blocks", &[])
        .fails("gate/frees", &[]);
    assert_snapshot!(shown(&run.score()));
}

#[test]
fn parts_that_were_not_tested() {
    let mut run = Verdicts::right();
    run.unbuilt.push(UnbuiltPart {
        part: "gate".into(),
        message: "no method `raise`".into(),
        at: None,
    });
    run.add("sign/shows", Engine::Search, Outcome::NotImplemented);
    assert_snapshot!(shown(&run.score()));
}

#[test]
fn answers_that_were_not_run() {
    let rejections = vec![Rejection {
        message: "uses `std::fs`".into(),
        at: Some(at(1, 1)),
    }];
    let evidence = [
        Evidence::CompileError {
            source: SourceReport::default(),
            message: "error: expected `;`\n --> src/lib.rs:3:9\n".into(),
        },
        Evidence::Rejected { rejections },
        Evidence::Missing {
            message: "there is no src/lib.rs".into(),
        },
        Evidence::Error {
            message: "the disk is full".into(),
        },
    ];
    assert_snapshot!(
        evidence
            .map(|evidence| shown(&score(&gates(), &Rubric::default(), &evidence)))
            .join("\n")
    );
}

#[test]
fn a_guard_that_wait_has_taken_gets_a_hint_and_another_move_does_not() {
    let is_hinted = |moved: &str| {
        let evidence = Evidence::CompileError {
            source: with_if().source,
            message: format!("error[E0382]: use of moved value\n{moved}"),
        };
        let result = score(&gates(), &Rubric::default(), &evidence);
        assert_eq!(result.findings, []);
        shown(&result).contains("assign the result")
    };
    assert!(is_hinted(
        "`b` has type `MutexGuard<'_, u8>`\nself.full.wait(b);"
    ));
    assert!(!is_hinted("`b` has type `MutexGuard<'_, u8>`\ndrop(b);"));
}

#[test]
fn long_and_wide_schedules_fit_a_screen() {
    let texts =
        [crowd(4, 16), crowd(8, 300), crowd(40, 5000)].map(|trace| unstyled(text::trace(&trace)));
    for text in &texts {
        assert!(
            text.lines().count() <= 28 && text.lines().all(|line| line.len() <= 100),
            "{text}"
        );
    }
    assert_snapshot!(texts.join("\n"));
}

#[test]
fn a_students_text_cannot_drive_the_terminal() {
    const HOSTILE: &str = "\x1b]0;title\x07\x1b[2J\r\u{9b}1m\u{202e}é\t漢";
    let mut run = Verdicts::right().with(Finding {
        message: HOSTILE.into(),
        label: HOSTILE.into(),
        ..in_source(Rule::BusyWait, 1, &["sign"])
    });
    let verdict = run.add("gate/blocks", Engine::Search, Outcome::Failed);
    verdict.message = format!("{HOSTILE}\n{HOSTILE}");
    verdict.trace = Some(Trace {
        state: Vec::new(),
        threads: strings(&[HOSTILE]),
        steps: vec![
            step(0, StepKind::Culprit, HOSTILE, 1),
            step(7, StepKind::Note, "", 99),
        ],
        standing: vec![FinalState {
            thread: 0,
            text: HOSTILE.into(),
            at: None,
        }],
    });
    let sources = Sources::from([("src/lib.rs".into(), format!("// {HOSTILE}\n"))]);
    let text = text::assignment(&run.score(), &sources);
    for sequence in ["\x1b]", "\x07", "\x1b[2J", "\r", "\u{9b}", "\u{202e}"] {
        assert!(!text.contains(sequence), "{sequence:?} in {text:?}");
    }
    assert!(text.contains("␛[2J"));
}

#[test]
fn any_place_can_be_shown() {
    let sources = Sources::from([("src/lib.rs".into(), "\té(漢(x)\n\n  \nfn f".into())]);
    for (line, column) in (0..6).flat_map(|line| (0..10).map(move |column| (line, column))) {
        let finding = Finding {
            at: at(line, column),
            ..in_schedule(Rule::BusyWait, 1)
        };
        let text = unstyled(text::finding(
            &unscored(&finding, Severity::Error),
            &sources,
        ));
        assert!(
            text.contains(&format!("src/lib.rs:{line}")),
            "{line}:{column}\n{text}"
        );
    }
}

#[test]
fn locks_stay_in_a_schedule_that_is_about_them() {
    let shows_locks = |rule| {
        let finding = ScoredFinding {
            trace: Some(crowd(4, 16)),
            ..unscored(&in_schedule(rule, 5), Severity::Error)
        };
        unstyled(text::finding(&finding, &sources())).contains("| locks")
    };
    assert!(shows_locks(Rule::LockOrder) && !shows_locks(Rule::MissingNotify));
}

#[test]
fn the_points_add_up_and_each_search_says_how_far_it_went() {
    let mut run = Verdicts::right().fails("sign/shows", &[in_schedule(Rule::BusyWait, 21)]);
    run.add("gate/frees", Engine::Loom, Outcome::Passed).message =
        "the search was cut short".into();
    run.add("toll/stress", Engine::Stress, Outcome::Passed)
        .coverage = Some(Coverage {
        schedules: 5,
        exhaustive: false,
        preemptions: None,
    });
    assert_snapshot!(unstyled(text::scores(&run.score())));
}
