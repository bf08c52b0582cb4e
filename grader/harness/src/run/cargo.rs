//! Under `cargo test`: the tests as libtest would list them, with the runner's verdicts.
//!
//! Cargo cannot give one package the compiler flags that show its memory. So this binary only
//! lists the scenarios, and has them built and run just as the grader does.

use super::loom::LoomTests;
use crate::Suite;
use crate::suite::Test;
use libtest_mimic::{Arguments, Completion, Failed, Trial};
use runner::{Files, Job, Options, Runner};
use scoring::{Engine, Evidence, Outcome, Rubric, Severity, SourceReport, Sources, Verdict, text};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::ExitCode;
use std::sync::{LazyLock, Mutex};
use std::{fs, io};

const ALLOWED_DEPENDENCIES: [&str; 2] = ["crossbeam", "parking_lot"];

/// The trial of what is decided from the source alone.
const RULES: &str = "rules";

struct Session {
    suite: &'static Suite,
    sources: Sources,
    evidence: Evidence,
    /// The test that first showed each mistake, so that it is explained once.
    explained: Mutex<BTreeMap<String, String>>,
}

pub fn run(suite: &'static Suite) -> ExitCode {
    let arguments = Arguments::from_args();
    let folder = Path::new(suite.folder.unwrap_or("."));
    // A test on real threads is part of the `stress` trial.
    let tests = || suite.tests.iter().filter(|it| it.engine != Engine::Threads);
    let listed = |name: String| Trial::test(name, || Ok(()));
    let is_wanted = |name| !arguments.is_filtered_out(&listed(name));
    let loom = LoomTests::find(suite, folder, is_wanted);
    if arguments.list || !(is_wanted(RULES.to_owned()) || tests().map(name_of).any(is_wanted)) {
        let names = tests().map(name_of).chain([RULES.to_owned()]);
        let trials = names.map(listed).chain(loom.trials()).collect();
        let conclusion = libtest_mimic::run(&arguments, trials);
        loom.explain();
        return conclusion.exit_code();
    }

    let mut skip_parts = Vec::from_iter(suite.assignment.parts.iter().map(|it| it.name.clone()));
    skip_parts.retain(|part| !tests().any(|test| test.part == *part && is_wanted(name_of(test))));
    let session: &Session = match Session::examine(suite, folder, skip_parts) {
        Ok(session) => Box::leak(Box::new(session)),
        Err(message) => {
            eprintln!("error: {message}");
            return ExitCode::from(2);
        }
    };
    let trial = |test| Trial::ignorable_test(name_of(test), move || session.trial(test));
    let mut trials = Vec::from_iter(tests().map(trial));
    trials.push(Trial::test(RULES, || session.rule_check()));
    trials.extend(loom.trials());
    let conclusion = libtest_mimic::run(&arguments, trials);

    loom.explain();
    warn_of_dependencies(folder);
    for note in session.notes() {
        eprintln!("note: {note}");
    }
    conclusion.exit_code()
}

pub fn course_root(folder: &Path) -> Result<&Path, String> {
    let mut above = folder.ancestors();
    let root = above.find(|it| it.join("course.toml").is_file());
    root.ok_or_else(|| format!("no folder above {} has a course.toml", folder.display()))
}

/// The answer in `folder`, and a runner for its course.
pub fn prepare(suite: &Suite, folder: &Path) -> Result<(Runner, Sources), String> {
    let sources = crate::sources::read(folder);
    let sources = sources
        .map_err(|error| format!("cannot read {}: {error}", folder.join("src").display()))?;
    let root = course_root(folder)?;
    let runner = Files::of_course(root).and_then(|files| {
        let files =
            files.filter(|path| suite.has_hidden_tests() || !path.starts_with("reference/"));
        Runner::new(&files, &files, Some(root), Options::default())
    });
    Ok((runner.map_err(|error| format!("{error:#}"))?, sources))
}

fn name_of(test: &Test) -> String {
    let engine = match test.engine {
        Engine::Stress => "stress",
        _ => "search",
    };
    let hidden = if test.hidden { "::hidden" } else { "" };
    format!("{}::{}::{engine}{hidden}", test.part, test.check)
}

impl Session {
    fn examine(
        suite: &'static Suite,
        folder: &Path,
        skip_parts: Vec<String>,
    ) -> Result<Self, String> {
        let (runner, sources) = prepare(suite, folder)?;
        let job = Job {
            skip_parts,
            ..Job::default()
        };
        match runner
            .examine_as(&job, &suite.assignment, &sources)
            .evidence
        {
            Evidence::Error { message } | Evidence::Missing { message } => Err(message),
            Evidence::CompileError { message, .. } => {
                warn_of_dependencies(folder);
                Err(format!(
                    "this code does not compile under the grader:\n{message}"
                ))
            }
            evidence => Ok(Self {
                suite,
                sources,
                evidence,
                explained: Mutex::default(),
            }),
        }
    }

    fn tested(&self) -> Option<(&SourceReport, &[Verdict])> {
        match &self.evidence {
            Evidence::Tested {
                source, verdicts, ..
            } => Some((source, verdicts)),
            _ => None,
        }
    }

    fn trial(&self, test: &Test) -> Result<Completion, Failed> {
        let Some((source, verdicts)) = self.tested() else {
            return Ok(Completion::ignored_with("the answer is rejected"));
        };
        let is_own = |it: &&Verdict| {
            let engine = if it.engine == Engine::Threads {
                Engine::Stress
            } else {
                it.engine
            };
            (&it.part, &it.check, engine, it.hidden)
                == (&test.part, &test.check, test.engine, test.hidden)
        };
        let mut own = verdicts.iter().filter(is_own).peekable();
        if own.peek().is_none() {
            return Err(
                "its tests cannot be built against this answer; `cargo grade` says why".into(),
            );
        }
        match own.find(|it| it.outcome != Outcome::Passed || !it.findings.is_empty()) {
            Some(it) if it.outcome == Outcome::Skipped => Ok(Completion::ignored_with(&it.message)),
            Some(verdict) => Err(self.explain(&name_of(test), verdict, source).into()),
            None => Ok(Completion::Completed),
        }
    }

    /// What a run that passes would leave unsaid.
    fn notes(&self) -> Vec<String> {
        let verdicts = self.tested().into_iter().flat_map(|(_, verdicts)| verdicts);
        let mut notes = Vec::from_iter(verdicts.filter_map(Verdict::caveat));
        notes.dedup();
        if !self.suite.has_hidden_tests() {
            notes.push(
                "the graded run may add hidden tests, which try the same promises with other sizes"
                    .to_owned(),
            );
        }
        notes
    }

    fn explain(&self, name: &str, verdict: &Verdict, source: &SourceReport) -> String {
        if let Some(mistake) = in_a_line(verdict) {
            let mut explained = self.explained.lock().expect("never held in a panic");
            let first = explained
                .entry(mistake.clone())
                .or_insert_with(|| name.to_owned());
            if first != name {
                return format!("{mistake}, as shown for {first}");
            }
        }

        for_terminal(text::verdict(
            &self.suite.assignment,
            verdict,
            source,
            &self.sources,
        ))
    }

    fn rule_check(&self) -> Result<(), Failed> {
        let Some((source, _)) = self.tested() else {
            let rejected =
                scoring::score(&self.suite.assignment, &Rubric::default(), &self.evidence);
            return Err(format!(
                "the grader rejects this answer:\n{}",
                text::plain_lines(&rejected.message)
            )
            .into());
        };
        let findings = scoring::rule_check(&self.suite.assignment, &Rubric::default(), source);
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

impl Suite {
    fn has_hidden_tests(&self) -> bool {
        self.tests.iter().any(|test| test.hidden)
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
