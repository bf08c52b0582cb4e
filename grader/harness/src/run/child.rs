//! Does one job in this process, under a watchdog.

use super::{Job, advice, channel, statics, watchdog};
use crate::judge::Judgement;
use crate::suite::{Suite, Test};
use crossbeam::channel::{Receiver, Sender, unbounded};
use report::{Engine, Outcome};
use std::panic::{self, AssertUnwindSafe};
use std::sync::LazyLock;
use std::thread;

/// How often each seed's workload runs on real threads.
const ROUNDS_ON_THREADS: usize = 2;

/// What the threads of a job tell its watchdog.
pub enum Report {
    Done(Vec<Judgement>),
    FailedOnThreads(String),
    /// Our own code panicked.
    Broke(String),
}

static REPORTS: LazyLock<(Sender<Report>, Receiver<Report>)> = LazyLock::new(unbounded);

fn report(report: Report) {
    REPORTS.0.send(report).expect("the receiver is a static");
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
    let guarded = move || report(message_of(work).map_or_else(Report::Broke, Report::Done));
    if let Err(error) = thread::Builder::new().stack_size(8 << 20).spawn(guarded) {
        report(Report::Broke(format!("cannot start a thread: {error}")));
    }

    let judgements = match (watchdog::wait(&REPORTS.1, on_threads), test) {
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
    drop(spawn_on_threads(Box::new(all_cases)).join());
    test.verdict(Outcome::Passed, "").into()
}

/// Starts a real thread whose panic fails the test.
pub fn spawn_on_threads(body: Box<dyn FnOnce() + Send>) -> thread::JoinHandle<()> {
    thread::spawn(|| {
        if let Err(message) = message_of(body) {
            fail_on_threads(format!("a thread panics: {message}"));
        }
    })
}

/// Reports the failure, and waits for the process to end.
pub fn fail_on_threads(message: String) -> ! {
    report(Report::FailedOnThreads(message));
    loop {
        thread::park();
    }
}

fn message_of<R>(action: impl FnOnce() -> R) -> Result<R, String> {
    panic::catch_unwind(AssertUnwindSafe(action))
        .map_err(|payload| model::record::panic_message(&*payload))
}
