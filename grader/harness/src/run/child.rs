//! Does one job in this process, under a watchdog.

use super::{Job, advice, channel, statics, watchdog};
use crate::judge::Judgement;
use crate::real_threads::{self, message_of};
use crate::suite::{Suite, Test};
use crossbeam::channel::{select, unbounded};
use report::{Engine, Outcome};
use std::thread;

/// How often each seed's workload runs on real threads.
const ROUNDS_ON_THREADS: usize = 2;

/// How a job ends.
enum Report {
    Done(Vec<Judgement>),
    FailedOnThreads(String),
    /// Our own code panicked.
    Broke(String),
}

pub fn run(suite: &'static Suite, job: Job) -> Result<(), String> {
    let test = match job {
        Job::Test(test) | Job::Sample { test, .. } | Job::Confirm { test, .. } => {
            Some(suite.tests.get(test).ok_or("no such test")?)
        }
        Job::Advice(_) => None,
    };
    let on_threads = test.is_some_and(|test| test.engine == Engine::Threads);
    let work = move || match (job, test) {
        (Job::Advice(broadcasts), _) => advice::try_narrowing(suite, &broadcasts),
        (_, Some(test)) if on_threads => vec![run_on_threads(test)],
        (Job::Sample { case, round, .. }, Some(test)) => {
            vec![statics::sample(suite, test, case, round)]
        }
        (Job::Confirm { suspect, .. }, Some(test)) => vec![statics::confirm(suite, test, &suspect)],
        (_, test) => test.map(|test| suite.judge(test)).into_iter().collect(),
    };
    let (reports, ends) = unbounded();
    let done = reports.clone();
    let guarded = move || done.send(message_of(work).map_or_else(Report::Broke, Report::Done));
    if let Err(error) = thread::Builder::new().stack_size(8 << 20).spawn(guarded) {
        let _ = reports.send(Report::Broke(format!("cannot start a thread: {error}")));
    }
    let next_report = |timeout| {
        select! {
            recv(ends) -> report => report.ok(),
            recv(real_threads::failures()) -> message => message.ok().map(Report::FailedOnThreads),
            default(timeout) => None,
        }
    };

    let judgements = match (watchdog::wait(next_report, on_threads), test) {
        (Ok(Report::Done(judgements)), _) => judgements,
        (_, None) => Vec::new(),
        (Ok(Report::FailedOnThreads(message)), Some(test)) => {
            vec![test.verdict(Outcome::Failed, message).into()]
        }
        (Ok(Report::Broke(message)), Some(test)) => vec![
            test.verdict(Outcome::Error, format!("the test itself broke: {message}"))
                .into(),
        ],
        (Err(stall), Some(test)) => vec![stall.verdict(test).into()],
    };
    channel::send(&judgements)?;
    // Other threads may never end, and may hold the lock on standard output.
    std::process::exit(0)
}

fn run_on_threads(test: &'static Test) -> Judgement {
    let all_cases = || {
        (0..ROUNDS_ON_THREADS)
            .flat_map(|_| &test.cases)
            .for_each(|case| (case.scenario)())
    };
    drop(real_threads::spawn(Box::new(all_cases)).join());
    test.verdict(Outcome::Passed, "").into()
}
