//! The jobs that the scenarios give to a pool.

use harness::model::probe;
use harness::{Counter, Data, Gate, ensure, expect_progress, note, panic_here};

/// The budget of a scenario with so many threads that no search would be exhaustive.
pub const BRIEF: u64 = 60_000;

/// What `execute` is given.
pub type Task = Box<dyn FnOnce() + Send>;

/// A job may not borrow from the scenario, so whatever it uses is never freed.
pub fn forever<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub struct Job {
    number: usize,
    /// If it has one, it keeps running until the scenario opens it.
    gate: Option<Gate>,
    panics: bool,
    stage: Counter,
    result: Data,
}

const FINISHED: usize = 2;

impl Job {
    pub fn new(number: usize, is_slow: bool, panics: bool) -> &'static Self {
        forever(Self {
            number,
            gate: is_slow.then(Gate::default),
            panics,
            stage: Counter::default(),
            result: Data::new(0),
        })
    }

    pub fn quick(number: usize) -> &'static Self {
        Self::new(number, false, false)
    }

    /// It runs until [`Job::let_finish`].
    pub fn slow(number: usize) -> &'static Self {
        Self::new(number, true, false)
    }

    pub fn run(&self) {
        let number = self.number;
        ensure!(
            !probe::is_active() || probe::answers_threads().contains(&probe::current()),
            "job {number} runs on a thread that called the pool, and not on a worker"
        );
        note!("starts job {number}");
        let mut steps = FINISHED;
        if let Some(gate) = &self.gate {
            steps -= self.stage.add(1);
            gate.pass();
        }
        self.result.increment();
        self.stage.add(steps);
        if self.panics {
            panic_here();
        }
        note!("finishes job {number}");
    }

    pub fn let_finish(&self) {
        note!("lets job {} finish", self.number);
        self.gate.iter().for_each(Gate::open);
    }

    pub fn has_started(&self) -> bool {
        self.stage.get() > 0
    }

    /// For use at rest.
    pub fn expect_started(&self, because: &str) {
        expect_progress(self.has_started(), &|| {
            format!("job {} does not start, although {because}", self.number)
        });
    }

    /// The job must have finished, and the caller must see what it wrote.
    pub fn expect_finished_before(&self, call: &str) {
        ensure!(
            self.stage.get() == FINISHED && self.result.get() == 1,
            "`{call}` returns before job {} has finished",
            self.number
        );
    }
}

pub fn several(count: usize, job: fn(usize) -> &'static Job) -> Vec<&'static Job> {
    (1..=count).map(job).collect()
}

/// Ends a scenario whose pool is never dropped. Its workers may still be asleep.
pub fn leave_the_pool() {
    if probe::is_active() {
        harness::pass();
    }
}
