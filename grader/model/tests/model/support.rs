use grader_model::probe::{self, RaceDetector};
use grader_model::record::{Activity, Failure};
use grader_model::search::{End, Exploration, Explorer, Plan, Settings};
use std::sync::Arc;

pub use grader_model::sync::atomic::{AtomicBool, AtomicUsize, fence};
pub use grader_model::sync::{Condvar, Mutex};
pub use grader_model::{spin_loop, thread};
pub use std::sync::atomic::Ordering::{self, Acquire, Relaxed, Release, SeqCst};

pub const SEARCH: Plan = Plan::Search { work: 300_000 };

pub fn explore(plan: Plan, program: impl Fn() + Send + Sync + 'static) -> Exploration {
    Explorer::new(Arc::new(program), Settings::default()).explore(plan)
}

#[track_caller]
pub fn passes(program: impl Fn() + Send + Sync + 'static) -> Exploration {
    passes_on(SEARCH, program)
}

#[track_caller]
pub fn passes_on(plan: Plan, program: impl Fn() + Send + Sync + 'static) -> Exploration {
    let found = explore(plan, program);
    assert_eq!(found.failure.as_ref().map(|run| &run.end), None);
    assert_eq!(found.cut_short, None);
    found
}

/// `reason` is `race`, `stuck`, `endless`, `unwritten`, or the start of a panic's message.
#[track_caller]
pub fn fails(reason: &str, program: impl Fn() + Send + Sync + 'static) {
    fails_on(SEARCH, reason, program);
}

#[track_caller]
pub fn fails_on(plan: Plan, reason: &str, program: impl Fn() + Send + Sync + 'static) {
    let found = match explore(plan, program).failure.map(|run| run.end) {
        Some(End::Failed(Failure::Race { .. })) => "race".to_owned(),
        Some(End::Failed(Failure::Stuck)) => "stuck".to_owned(),
        Some(End::Failed(Failure::Endless(_))) => "endless".to_owned(),
        Some(End::Failed(Failure::Unwritten(_))) => "unwritten".to_owned(),
        Some(End::Failed(Failure::Panic(panic))) => panic.message,
        other => format!("{other:?}"),
    };
    assert!(
        found.starts_with(reason),
        "expected {reason}, found {found}"
    );
}

/// Runs the two on threads of their own.
pub fn both(first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    thread::scope(|s| {
        let threads = [s.spawn(first), s.spawn(second)];
        for thread in threads {
            thread
                .join()
                .unwrap_or_else(|payload| grader_model::panic::resume_unwind(payload));
        }
    });
}

/// What `waiter` is doing once nothing can move. The schedule ends after `judge`.
pub fn at_rest(waiter: impl FnOnce() + Send, judge: impl FnOnce(Activity)) {
    thread::scope(|s| {
        s.spawn(waiter);
        probe::wait_for_quiescence(0);
        judge(probe::activity_when_quiescent(1));
        probe::pass();
    });
}

#[derive(Default)]
pub struct Data(RaceDetector);

impl Data {
    pub fn read(&self) {
        self.0.access("data", false, false);
    }

    pub fn write(&self) {
        self.0.access("data", true, false);
    }
}
