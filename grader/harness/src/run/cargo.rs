//! Under `cargo test`: the tests as libtest would list them, with the runner's verdicts.
//!
//! Cargo cannot give one package the compiler flags that show its memory. So this binary only
//! lists the checks, and has their scenarios built and run just as the grader does.

use super::loom::LoomTests;
use super::trials::{Listed, RULES, Report};
use crate::Suite;
use libtest_mimic::{Arguments, Trial};
use runner::{Files, Job, Options, Runner};
use scoring::{Evidence, Sources};
use std::fs;
use std::path::Path;
use std::process::ExitCode;

const ALLOWED_DEPENDENCIES: [&str; 2] = ["crossbeam", "parking_lot"];

pub fn run(suite: &'static Suite) -> ExitCode {
    let mut arguments = Arguments::from_args();
    // The verdicts are known before any trial runs, and one thread prints them in order.
    arguments.test_threads = Some(1);
    let folder = Path::new(suite.folder.unwrap_or("."));
    let listed = |name: String| Trial::test(name, || Ok(()));
    let is_wanted = |name| !arguments.is_filtered_out(&listed(name));
    let loom = LoomTests::find(suite, folder, is_wanted);
    let mut tests = suite.listed();
    let wanted = Vec::from_iter(tests.iter().filter(|it| is_wanted(it.name())).cloned());
    if arguments.list || wanted.is_empty() && !is_wanted(RULES.to_owned()) {
        let names = tests.iter().map(Listed::name).chain([RULES.to_owned()]);
        let trials = names.map(listed).chain(loom.trials()).collect();
        let conclusion = libtest_mimic::run(&arguments, trials);
        loom.explain();
        return conclusion.exit_code();
    }

    let report: &Report = match examine(suite, folder, &wanted) {
        Ok(report) => Box::leak(Box::new(report)),
        Err(message) => {
            eprintln!("error: {message}");
            return ExitCode::from(2);
        }
    };
    for part in tests.chunk_by_mut(|one, other| one.part == other.part) {
        part.sort_by_key(|test| report.rank(test));
    }
    let trial = |test: Listed| Trial::ignorable_test(test.name(), move || report.outcome(&test));
    let mut trials = Vec::from_iter(tests.into_iter().map(trial));
    trials.push(Trial::test(RULES, || report.diagnostics_of(RULES)));
    trials.extend(loom.trials());
    let conclusion = libtest_mimic::run(&arguments, trials);

    loom.explain();
    warn_of_dependencies(folder);
    for note in &report.notes {
        eprintln!("note: {}", scoring::text::plain(note));
    }
    if !suite.has_hidden_tests() {
        eprintln!(
            "note: the graded run may add hidden tests, which try the same promises with other sizes"
        );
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

fn examine(suite: &Suite, folder: &Path, wanted: &[Listed]) -> Result<Report, String> {
    let (runner, sources) = prepare(suite, folder)?;
    let parts = suite.assignment.parts.iter().map(|it| it.name.clone());
    let skip_parts = parts
        .filter(|part| wanted.iter().all(|it| it.part != *part))
        .collect();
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
        evidence => Ok(Report::new(&suite.assignment, wanted, evidence, &sources)),
    }
}

impl Suite {
    fn has_hidden_tests(&self) -> bool {
        self.tests.iter().any(|test| test.hidden)
    }

    /// Each check of the manifest. A student's binary has no scenarios, and so lists no hidden test.
    fn listed(&self) -> Vec<Listed> {
        let mut listed = Vec::new();
        for part in &self.assignment.parts {
            for check in &part.checks {
                let (part, check) = (&part.name, &check.name);
                let mut tests = self.tests.iter();
                let has_hidden =
                    tests.any(|it| it.hidden && (&it.part, &it.check) == (part, check));
                let test = |hidden| Listed {
                    part: part.clone(),
                    check: check.clone(),
                    hidden,
                };
                listed.push(test(false));
                listed.extend(has_hidden.then(|| test(true)));
            }
        }
        listed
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
