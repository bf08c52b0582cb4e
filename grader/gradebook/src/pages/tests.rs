//! The pages of a made-up class. With `PAGES_OUT` set they are also written there, for the
//! browser tests in `grader/tests/pages`.

use super::{Adjustment, *};
use scoring::*;
use std::path::Path;
use std::{env, fs};

const MARKUP: &str = "</script><img src=x onerror=\"document.title='owned'\">";

fn sources() -> Sources {
    let wrong = &Rule::WaitNotInLoop.explanation().examples()[0];
    Sources::from([("src/lib.rs".into(), format!("{wrong}// {MARKUP}\x1b[2J\n"))])
}

fn at(text: &str) -> Option<Location> {
    let line = sources()["src/lib.rs"]
        .lines()
        .position(|line| line.contains(text))?;
    Some(Location {
        file: "src/lib.rs".into(),
        line: line as u32 + 1,
        column: 9,
    })
}

fn schedule() -> Trace {
    let step = |thread, kind, text: &str, at| Step {
        observed: None,
        thread,
        kind,
        text: text.into(),
        at,
    };
    Trace {
        state: Vec::new(),
        threads: vec!["main".into(), "cook".into()],
        steps: vec![
            step(1, StepKind::Call, "wait_for(200)", None),
            step(1, StepKind::Routine, "locks", at(".lock()")),
            step(1, StepKind::Action, "waits", at(".wait(")),
            step(0, StepKind::Call, "set(100)", None),
            step(0, StepKind::Action, "wakes cook", at("notify_all")),
            step(
                1,
                StepKind::Culprit,
                "goes on at 100 degrees",
                at("println"),
            ),
            step(0, StepKind::Note, MARKUP, None),
        ],
        standing: vec![FinalState {
            thread: 1,
            text: "baking".into(),
            at: at("println"),
        }],
    }
}

/// An answer to `monitors` whose first `failures` checks fail, the very first because of a rule.
fn result(failures: usize) -> AssignmentResult {
    let manifest = include_str!("../../../../assignments/monitors/assignment.toml");
    let assignment = Assignment::parse(manifest).unwrap();
    let finding = Finding {
        rule: Rule::WaitNotInLoop,
        witness: Analysis::Schedule,
        at: at(".wait(").unwrap(),
        message: "`wait_for` goes on without testing its condition again".into(),
        label: "nothing is tested after this".into(),
        related: vec![(at("if *").unwrap(), "tested once, here".into())],
        parts: Vec::new(),
        within: None,
    };
    let checks = assignment
        .parts
        .iter()
        .flat_map(|part| part.checks.iter().map(move |check| (part, check)));
    let verdicts = checks.enumerate().map(|(index, (part, check))| {
        let fails = index < failures;
        Verdict {
            part: part.name.clone(),
            check: check.name.clone(),
            engine: Engine::Search,
            hidden: false,
            outcome: if fails {
                Outcome::Failed
            } else {
                Outcome::Passed
            },
            message: if fails {
                format!("it panicked: {MARKUP}")
            } else {
                String::new()
            },
            findings: Vec::from_iter((fails && index == 0).then(|| finding.clone())),
            trace: fails.then(schedule),
            hint: None,
            remarks: Vec::new(),
            replay: fails.then(|| format!("monitors/{index}")),
            coverage: Some(Coverage {
                schedules: 1500,
                exhaustive: true,
                preemptions: None,
            }),
        }
    });
    let evidence = Evidence::Tested {
        source: SourceReport::default(),
        unbuilt: Vec::new(),
        verdicts: verdicts.collect(),
    };
    score(&assignment, &Rubric::default(), &evidence)
}

fn not_run(status: AssignmentStatus, message: &str) -> AssignmentResult {
    let failed = status == AssignmentStatus::Error;
    AssignmentResult {
        name: "barrier".into(),
        status,
        score: (!failed).then_some(0.0),
        message: message.into(),
        parts: Vec::new(),
        review: Vec::from_iter(failed.then(|| message.into())),
        ..result(0)
    }
}

fn student<'a>(id: &str, results: &[&'a AssignmentResult], sources: &'a Sources) -> Student<'a> {
    let work = |result: &&'a AssignmentResult| Work {
        sources: Some(sources),
        ..Work::new(result)
    };
    Student {
        id: id.into(),
        feedback_path: Some(format!("{id}.html")),
        work: results.iter().map(work).collect(),
        ..Student::default()
    }
}

fn appealed() -> Record {
    Record {
        grade: Some(Grade {
            points: Some(72.5),
            max: 104.0,
            why_none: "",
        }),
        submitted: Some("2 March, 09:14".into()),
        adjustments: vec![
            Adjustment {
                what: "Late by 1 day".into(),
                points: Some(-8.0),
                ..Adjustment::default()
            },
            Adjustment {
                what: "Appeal".into(),
                points: Some(5.0),
                author: Some("ta2".into()),
                reason: Some(MARKUP.into()),
            },
        ],
        written: vec![WrittenMark {
            question: "Why the loop?".into(),
            points: Some(2.5),
            max: 4.0,
            comment: None,
        }],
        change: Some(Change {
            from: "67.5/104".into(),
            cause: "an appeal".into(),
        }),
        ..Record::default()
    }
}

fn save(name: &str, html: &str) {
    if let Some(folder) = env::var_os("PAGES_OUT") {
        fs::write(Path::new(&folder).join(name), html).unwrap();
    }
}

#[test]
fn a_class_and_its_feedback_hold_what_they_should() {
    let sources = sources();
    let [right, mut wrong, worse] = [0, 2, 9].map(result);
    wrong.review.push("the code is new since the appeal".into());
    let broken = not_run(AssignmentStatus::CompileError, MARKUP);
    let failed = not_run(
        AssignmentStatus::Error,
        "cannot read reference/barrier/hidden.rs",
    );
    let mut class = vec![
        student("s2", &[&wrong, &broken], &sources),
        student("s10", &[&right], &sources),
        student("s3 #?é", &[&worse, &failed], &sources),
        student("s4", &[], &sources),
    ];
    class[0].work[0].record = appealed();
    class[0].group = Some("g1".into());
    class[1].name = Some(format!("Étudiant {MARKUP}"));

    let index = class_page(None, &class, &[MARKUP.into()]).unwrap();
    let pages: Vec<_> = class
        .iter()
        .map(|student| feedback_page(None, student).unwrap())
        .collect();
    save("index.html", &index);
    for (student, page) in class.iter().zip(&pages) {
        save(&format!("{}.html", student.id), page);
    }

    for page in pages.iter().chain([&index]) {
        assert!(!page.contains("<img") && !page.contains('\x1b'));
        assert_eq!(page.matches("</script>").count(), 1);
    }
    for shown in [
        "Late by 1 day",
        "−8",
        "(ta2)",
        "2.5/4",
        "<b>72.5</b>/204",
        "was 67.5",
        "group g1",
    ] {
        assert!(pages[0].contains(shown), "{shown}");
    }
    for private in ["the code is new", "hidden.rs"] {
        assert!(
            index.contains(private) && !pages.concat().contains(private),
            "{private}"
        );
    }
    assert!(index.contains("s3%20%23%3F%C3%A9.html"));
}

#[test]
fn an_empty_class_has_a_page() {
    assert!(
        class_page(Some("A & B"), &[], &[])
            .unwrap()
            .contains("A &amp; B")
    );
}

#[test]
fn the_spread_leaves_out_what_is_pending() {
    let grades = [Some(0.0), Some(49.5), Some(50.0), None, Some(20.5)].map(|points| Grade {
        points,
        max: 50.0,
        why_none: "pending",
    });
    let spread = statistics::spread(grades.into_iter()).unwrap();
    assert_eq!((spread.count, spread.mean, spread.median), (4, 60.0, 70.0));
    assert_eq!(spread.bands, [1, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1]);
}

#[test]
fn tallies_count_students() {
    let results = [0, 1, 2].map(result);
    let work = results.each_ref().map(Work::new);
    let class: Vec<_> = work.iter().map(|work| vec![work]).collect();
    let counts = |tallies: Vec<statistics::Tally>| -> Vec<_> {
        tallies
            .iter()
            .map(|tally| (tally.count, tally.of))
            .collect()
    };
    assert_eq!(counts(statistics::most_broken(&class)), [(2, 3)]);
    assert_eq!(counts(statistics::hardest(&class, false)), [(2, 3), (1, 3)]);
}
