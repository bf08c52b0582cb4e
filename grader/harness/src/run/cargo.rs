//! Under `cargo test`: the tests as libtest would list them, and the rule check.

use super::parent::Parent;
use crate::Suite;
use libtest_mimic::{Arguments, Completion, Failed, Trial};
use report::{Engine, Outcome, Refusal, Rubric, Severity, SourceReport, Sources, Verdict, text};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::ExitCode;
use std::sync::{LazyLock, Mutex};
use std::{fs, io};

const ALLOWED_DEPENDENCIES: [&str; 2] = ["crossbeam", "parking_lot"];

struct Session {
    parent: Parent,
    sources: Sources,
    source: Result<SourceReport, Vec<Refusal>>,
    /// The test that first showed each mistake, so that it is explained once.
    explained: Mutex<BTreeMap<String, String>>,
}

pub fn run(suite: &'static Suite) -> ExitCode {
    let arguments = Arguments::from_args();
    let folder = Path::new(suite.folder.unwrap_or("."));
    let sources = match crate::sources::read(folder) {
        Ok(sources) => sources,
        Err(error) => {
            let folder = folder.join("src");
            eprintln!("error: cannot read {}: {error}", folder.display());
            return ExitCode::from(2);
        }
    };
    let source = source::examine(&sources, &suite.assignment);
    let session: &Session = Box::leak(Box::new(Session {
        parent: Parent::new(suite),
        sources,
        source,
        explained: Mutex::default(),
    }));

    let mut trials = Vec::new();
    for (index, test) in suite.tests.iter().enumerate() {
        let engine = match test.engine {
            Engine::Search => "search",
            Engine::Loom => "loom",
            Engine::Stress => "stress",
            // It is part of the `stress` trial before it.
            Engine::Threads | Engine::Advice => continue,
        };
        let name = format!(
            "{}::{}::{engine}{}",
            test.part,
            test.check,
            if test.hidden { "::hidden" } else { "" }
        );
        trials.push(Trial::ignorable_test(name.clone(), move || {
            session.trial(&name, index)
        }));
    }
    trials.push(Trial::test("rules", || session.rule_check()));
    let conclusion = libtest_mimic::run(&arguments, trials);

    if !arguments.list {
        warn_of_dependencies(folder);
        if !suite.tests.iter().any(|test| test.hidden) {
            eprintln!(
                "note: the graded run may add hidden tests, which try the same promises with other sizes"
            );
        }
    }
    conclusion.exit_code()
}

impl Session {
    fn trial(&self, name: &str, index: usize) -> Result<Completion, Failed> {
        let tests = &self.parent.suite.tests;
        let on_threads = Some(index + 1).filter(|&next| {
            tests
                .get(next)
                .is_some_and(|test| test.engine == Engine::Threads)
        });
        for verdict in [index]
            .into_iter()
            .chain(on_threads)
            .map(|index| self.parent.verdict(index))
        {
            match verdict.outcome {
                Outcome::Passed if verdict.findings.is_empty() => {}
                Outcome::Skipped => return Ok(Completion::ignored_with(&verdict.message)),
                _ => return Err(self.explain(name, verdict).into()),
            }
        }
        Ok(Completion::Completed)
    }

    fn explain(&self, name: &str, verdict: &Verdict) -> String {
        if let Some(mistake) = in_a_line(verdict) {
            let mut explained = self.explained.lock().expect("never held in a panic");
            let first = explained
                .entry(mistake.clone())
                .or_insert_with(|| name.to_owned());
            if first != name {
                return format!("{mistake}, as shown for {first}");
            }
        }
        let source = self.source.clone().unwrap_or_default();
        for_terminal(text::verdict(
            &self.parent.suite.assignment,
            verdict,
            &source,
            &self.sources,
        ))
    }

    fn rule_check(&self) -> Result<(), Failed> {
        let source = self.source.as_ref().map_err(|refusals| {
            let line = |refusal: &Refusal| match &refusal.at {
                Some(at) => format!("{}:{}: {}", at.file, at.line, refusal.message),
                None => refusal.message.clone(),
            };
            let lines: Vec<_> = refusals.iter().map(line).collect();
            format!(
                "the grader refuses this answer, and gives it 0:\n{}",
                text::plain_lines(&lines.join("\n"))
            )
        })?;
        let suite = self.parent.suite;
        let refutable = source.findings.iter().filter(|it| it.rule.is_refutable());
        let can_refute = |&index: &usize| {
            let test = &suite.tests[index];
            let mut parts = refutable.clone().flat_map(|finding| &finding.parts);
            test.engine != Engine::Threads && parts.any(|part| *part == test.part)
        };
        let tests = (0..suite.tests.len()).filter(can_refute);
        let verdicts = Vec::from_iter(tests.map(|index| self.parent.verdict(index).clone()));
        let source = source.less_refuted(&verdicts);
        let findings = report::rule_check(&suite.assignment, &Rubric::default(), &source);
        let broken: Vec<_> = findings
            .iter()
            .filter(|finding| finding.severity == Severity::Error)
            .map(|finding| text::finding(finding, &self.sources))
            .collect();
        if broken.is_empty() {
            Ok(())
        } else {
            Err(for_terminal(broken.join("\n")).into())
        }
    }
}

/// A mistake that many tests may show alike: a broken rule, or a hang that has no schedule.
fn in_a_line(verdict: &Verdict) -> Option<String> {
    let (what, at) = match verdict.findings.first() {
        Some(finding) => (finding.rule.name(), &finding.at),
        None => {
            let hang = verdict
                .trace
                .as_ref()
                .filter(|trace| trace.steps.is_empty())?;
            ("a hang", hang.place_of_failure()?.0)
        }
    };
    Some(format!("{what} at {}:{}", at.file, at.line))
}

fn for_terminal(styled: String) -> String {
    static IN_COLOUR: LazyLock<bool> = LazyLock::new(|| {
        anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
    });
    if *IN_COLOUR {
        styled
    } else {
        anstream::adapter::strip_str(&styled).to_string()
    }
}

fn warn_of_dependencies(folder: &Path) {
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
    let manifest: toml::Table = manifest.parse().unwrap_or_default();
    let dependencies = manifest.get("dependencies").and_then(toml::Value::as_table);
    for name in dependencies.into_iter().flat_map(toml::Table::keys) {
        if !ALLOWED_DEPENDENCIES.contains(&name.as_str()) {
            eprintln!(
                "warning: the grader ignores your Cargo.toml, so code that uses `{name}` will not compile there"
            );
        }
    }
}
