//! Has tests run in child processes, each at most once, and in the order that the rules ask for.

use super::{JOB_FLAG, Job, statics};
use crate::judge::Judgement;
use crate::suite::{Suite, Test};
use report::{Engine, Location, Outcome, Rule, Verdict};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::OnceLock;

pub struct Parent {
    pub suite: &'static Suite,
    judgements: Vec<OnceLock<Judgement>>,
}

impl Parent {
    pub fn new(suite: &'static Suite) -> Self {
        Self {
            suite,
            judgements: suite.tests.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Runs the test if need be, after those that must pass first.
    pub fn verdict(&self, index: usize) -> &Verdict {
        &self.judgement(index).verdict
    }

    fn judgement(&self, index: usize) -> &Judgement {
        let test = &self.suite.tests[index];
        self.judgements[index].get_or_init(|| {
            let comes_first = |other: &Test| other.part == test.part && stage(other) < stage(test);
            let mut earlier =
                (0..self.suite.tests.len()).filter(|&other| comes_first(&self.suite.tests[other]));
            if earlier.any(|other| self.verdict(other).outcome != Outcome::Passed) {
                return test
                    .verdict(
                        Outcome::Skipped,
                        "it runs once the part's other checks pass",
                    )
                    .into();
            }
            let judgement = judge_in_child(test, &Job::Test(index));
            statics::make_sure(self.suite, index, judgement)
        })
    }

    /// Advice from experiments on the parts that have passed. The given tests have all run.
    pub fn advice(&self, tests: &[usize]) -> Vec<Verdict> {
        let mut reached_by: BTreeMap<&Location, BTreeSet<&String>> = BTreeMap::new();
        let mut unfit = BTreeSet::new();
        for &index in tests
            .iter()
            .filter(|&&index| self.suite.tests[index].engine != Engine::Threads)
        {
            let Judgement {
                verdict,
                broadcasts,
                ..
            } = self.judgement(index);
            let part = self.suite.assignment.part(&verdict.part);
            let unwanted =
                part.is_some_and(|part| part.no_advice.contains(&Rule::NeedlessBroadcast));
            if unwanted || verdict.outcome != Outcome::Passed || !verdict.findings.is_empty() {
                unfit.insert(&verdict.part);
            }
            for at in broadcasts {
                reached_by.entry(at).or_default().insert(&verdict.part);
            }
        }
        reached_by.retain(|_, parts| parts.is_disjoint(&unfit));
        if reached_by.is_empty() {
            return Vec::new();
        }
        let broadcasts = reached_by
            .into_iter()
            .map(|(at, parts)| (at.clone(), parts.into_iter().cloned().collect()));
        // An experiment that crashes has only shown that there is no advice to give.
        let judgements = run_child(&Job::Advice(broadcasts.collect()))
            .ok()
            .and_then(Result::ok);
        judgements
            .into_iter()
            .flatten()
            .map(|judgement| judgement.verdict)
            .collect()
    }
}

/// A part's tests of one stage run only if those of the stages before have passed.
pub fn stage(test: &Test) -> u8 {
    match test.engine {
        Engine::Stress => 1,
        Engine::Threads => 2,
        _ => 0,
    }
}

pub fn judge_in_child(test: &Test, job: &Job) -> Judgement {
    let error = |message: String| test.verdict(Outcome::Error, message).into();
    match run_child(job) {
        Ok(Ok(mut judgements)) if !judgements.is_empty() => judgements.remove(0),
        Ok(Ok(_)) => error("the test gave no verdict".to_owned()),
        Ok(Err(status)) => sudden_end(test, status).into(),
        Err(cause) => error(format!("cannot run the test: {cause}")),
    }
}

/// The child's answer, or how it ended without one.
fn run_child(job: &Job) -> io::Result<Result<Vec<Judgement>, ExitStatus>> {
    let (mut reader, writer) = io::pipe()?;
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(JOB_FLAG).arg(serde_json::to_string(job)?);
    command
        .stdin(writer)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"LOOM_"))
    {
        command.env_remove(name);
    }
    let mut child = command.env("RUST_BACKTRACE", "0").spawn()?;
    // It holds our copy of the write end, which would keep the pipe open.
    drop(command);
    let mut answer = Vec::new();
    reader.read_to_end(&mut answer)?;
    let status = child.wait()?;
    Ok(serde_json::from_slice(&answer).map_err(|_| status))
}

fn sudden_end(test: &Test, status: ExitStatus) -> Verdict {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return match signal {
            libc::SIGSEGV | libc::SIGBUS => test.verdict(Outcome::Failed, "the program crashes: it recurses without end, or uses a pointer that is not valid"),
            libc::SIGABRT | libc::SIGILL | libc::SIGTRAP | libc::SIGFPE => test.verdict(Outcome::Failed, "the program aborts: it calls `abort`, panics in a `drop` during a panic, or runs out of memory or stack"),
            libc::SIGXCPU | libc::SIGXFSZ | libc::SIGSYS => test.verdict(Outcome::Failed, "the program goes past the limits set for an answer"),
            _ => test.verdict(Outcome::Error, format!("the test was ended from outside, by signal {signal}")),
        };
    }
    test.verdict(
        Outcome::Failed,
        format!("the program ends in the middle of the test, with {status}"),
    )
}
