//! A small assignment, an answer to it, and builders for evidence.

use grader_scoring::*;

pub const ASSIGNMENT: &str = r#"name = "gates"
title = "Gates"
order = 1
kind = "monitor"

[[part]]
name = "gate"
points = 40
items = ["Gate"]
signature = "impl Gate { fn pass(&self); fn raise(&self); }"
check = [
    { name = "blocks", points = 20, promise = "`pass` blocks until `raise`.", hint = "What does a waiter know?" },
    { name = "frees", points = 16, promise = "`raise` frees every waiter.", hint = "Who tells them?" },
    { name = "stress", points = 4, promise = "Many threads pass.", hint = "Try many." },
]

[[part]]
name = "toll"
points = 33
items = ["Toll"]
signature = "impl Toll { fn pass(&self); }"
built-on = ["gate"]
no-advice = ["needless-broadcast"]
check = [
    { name = "charges", points = 30, promise = "Each pays once.", hint = "Count them." },
    { name = "stress", points = 3, promise = "Many threads pay.", hint = "Try many." },
]

[[part]]
name = "sign"
points = 27
items = ["sign"]
signature = "fn sign() -> bool;"
check = [
    { name = "shows", points = 25, promise = "It shows.", hint = "Look." },
    { name = "stress", points = 2, promise = "Many threads look.", hint = "Try many." },
]
"#;

const ANSWER: &str = "impl Gate {
    pub fn pass(&self) {
        let mut up = self.state();
        if !*up {
            up = self.raised.wait(up).unwrap();
        }
    }
    pub fn raise(&self) {
        *self.state() = true;
    }
    fn state(&self) -> MutexGuard<'_, bool> {
        self.up.lock().unwrap()
    }
}
impl Toll {
    pub fn raise(&self) {
        self.gate.raise();
    }
}
pub fn sign() -> bool {
    SIGN.load(Relaxed)
}
";

pub fn gates() -> Assignment {
    Assignment::parse(ASSIGNMENT).unwrap()
}

pub fn rubric(text: &str) -> Rubric {
    Rubric::parse(text, &[gates()]).unwrap()
}

pub fn sources() -> Sources {
    Sources::from([("src/lib.rs".into(), ANSWER.into())])
}

pub fn at(line: u32, column: u32) -> Location {
    Location {
        file: "src/lib.rs".into(),
        line,
        column,
    }
}

pub fn strings(items: &[&str]) -> Vec<String> {
    items.iter().map(|item| item.to_string()).collect()
}

pub fn in_source(rule: Rule, line: u32, parts: &[&str]) -> Finding {
    Finding {
        witness: Analysis::Source,
        parts: strings(parts),
        ..in_schedule(rule, line)
    }
}

pub fn in_schedule(rule: Rule, line: u32) -> Finding {
    Finding {
        rule,
        witness: Analysis::Schedule,
        at: at(line, if line == 5 { 30 } else { 9 }),
        message: "`pass` goes on after a wakeup without testing its condition again".into(),
        label: "nothing is tested after this".into(),
        related: Vec::new(),
        parts: Vec::new(),
        within: None,
    }
}

pub fn step(thread: usize, kind: StepKind, text: &str, line: u32) -> Step {
    Step {
        observed: None,
        thread,
        kind,
        text: text.into(),
        at: (line > 0).then(|| at(line, 30)),
    }
}

pub fn schedule() -> Trace {
    Trace {
        state: Vec::new(),
        threads: strings(&["main", "car"]),
        steps: vec![
            step(1, StepKind::Call, "pass()", 0),
            step(1, StepKind::Routine, "locks", 12),
            step(1, StepKind::Action, "waits", 5),
            step(1, StepKind::Culprit, "wakes for no reason", 5),
            step(1, StepKind::Return, "returns", 0),
            step(0, StepKind::Note, "sees the car go by", 0),
        ],
        standing: vec![
            FinalState {
                thread: 0,
                text: "about to call raise()".into(),
                at: None,
            },
            FinalState {
                thread: 1,
                text: "finished".into(),
                at: None,
            },
        ],
    }
}

/// Evidence in the making. It starts as that of a right answer.
#[derive(Clone)]
pub struct Verdicts {
    pub source: SourceReport,
    pub unbuilt: Vec<UnbuiltPart>,
    pub verdicts: Vec<Verdict>,
}

impl Verdicts {
    pub fn right() -> Self {
        let function = |owner: &str, name: &str, line, last_line, parts: &[&str]| Function {
            name: name.into(),
            at: at(line, 12),
            last_line,
            owner: (!owner.is_empty()).then(|| owner.into()),
            parts: strings(parts),
        };
        let functions = vec![
            function("Toll", "raise", 16, 18, &["toll"]),
            function("Gate", "pass", 2, 7, &["gate", "toll"]),
            function("Gate", "raise", 8, 10, &["gate", "toll"]),
            function("Gate", "state", 11, 13, &["gate", "toll"]),
            function("", "sign", 20, 22, &["sign"]),
        ];
        let mut run = Self {
            source: SourceReport {
                lints: Vec::new(),
                notes: Vec::new(),
                findings: Vec::new(),
                functions,
            },
            unbuilt: Vec::new(),
            verdicts: Vec::new(),
        };
        for part in gates().parts {
            for check in part.checks {
                let engine = if check.name == STRESS_CHECK {
                    Engine::Stress
                } else {
                    Engine::Search
                };
                run.add(
                    &format!("{}/{}", part.name, check.name),
                    engine,
                    Outcome::Passed,
                )
                .coverage = Some(Coverage {
                    schedules: 1200,
                    exhaustive: part.name == "gate",
                    preemptions: Some(2),
                });
            }
        }
        run
    }

    pub fn add(&mut self, test: &str, engine: Engine, outcome: Outcome) -> &mut Verdict {
        let (part, check) = test.split_once('/').unwrap();
        let failed = outcome == Outcome::Failed;
        self.verdicts.push(Verdict {
            part: part.into(),
            check: check.into(),
            engine,
            hidden: false,
            outcome,
            message: if failed {
                "`pass` returned before `raise` was called"
            } else {
                ""
            }
            .into(),
            findings: Vec::new(),

            trace: failed.then(schedule),
            replay: failed.then(|| format!("gates/{test}/0.1.1")),
            coverage: None,
            hint: None,
            remarks: Vec::new(),
        });
        self.verdicts.last_mut().unwrap()
    }

    pub fn fails(mut self, test: &str, findings: &[Finding]) -> Self {
        self.add(test, Engine::Search, Outcome::Failed).findings = findings.to_vec();
        self
    }

    pub fn with(mut self, finding: Finding) -> Self {
        self.source.findings.push(finding);
        self
    }

    pub fn evidence(&self) -> Evidence {
        let Self {
            source,
            unbuilt,
            verdicts,
        } = self.clone();
        Evidence::Tested {
            source,
            unbuilt,
            verdicts,
        }
    }

    pub fn score(&self) -> AssignmentResult {
        self.score_by("")
    }

    pub fn score_by(&self, course: &str) -> AssignmentResult {
        score(&gates(), &rubric(course), &self.evidence())
    }
}

pub fn part_scores(result: &AssignmentResult) -> Vec<u32> {
    result.parts.iter().map(|part| part.score).collect()
}

/// Each finding as `rule part:line -deduction`.
pub fn charges(result: &AssignmentResult) -> Vec<String> {
    let charge = |finding: &ScoredFinding| {
        let part = finding.part.as_deref().unwrap_or("");
        format!(
            "{} {part}:{} -{}",
            finding.rule,
            finding.at.line,
            finding.deduction.unwrap()
        )
    };
    result.findings.iter().map(charge).collect()
}
