//! What the tests in `tests/` are written with. It is built with `--cfg loom` or `--cfg shuttle`.

use std::sync::Arc;

/// Runs the test of the part that the command line names.
pub fn main(tests: &[(&str, fn())]) {
    let wanted = std::env::args().nth(1).unwrap_or_default();
    match tests.iter().find(|(part, _)| *part == wanted) {
        Some(&(_, test)) => check(test),
        None => std::process::exit(2),
    }
}

#[cfg(loom)]
fn check(test: fn()) {
    let mut builder = peer::model::Builder::new();
    builder.preemption_bound = Some(2);
    builder.max_permutations = Some(10_000);
    builder.checkpoint_interval = 100;
    builder.check(test);
}

#[cfg(shuttle)]
fn check(test: fn()) {
    let scheduler = peer::scheduler::RandomScheduler::new_from_seed(1, 2_000);
    let mut config = peer::Config::new();
    // The default takes seconds to call a spin endless.
    config.max_steps = peer::MaxSteps::FailAfter(20_000);
    peer::Runner::new(scheduler, config).run(test);
}

/// Runs each body on a thread of its own, the last on the caller's, and gives back what they shared.
pub fn together<T: Send + Sync + 'static>(shared: T, bodies: &[fn(&T)]) -> Arc<T> {
    let shared = Arc::new(shared);
    let job = |&body: &fn(&T)| -> Job {
        let shared = Arc::clone(&shared);
        Box::new(move || body(&shared))
    };
    run_all(bodies.iter().map(job).collect());
    shared
}

type Job = Box<dyn FnOnce() + Send>;

fn run_all(mut jobs: Vec<Job>) {
    let own = jobs.pop().unwrap();
    let others: Vec<_> = jobs.into_iter().map(peer::thread::spawn).collect();
    own();
    others.into_iter().for_each(|it| it.join().unwrap());
}

/// Plain data, for an answer to protect. loom reports a race on it.
#[cfg(loom)]
#[derive(Default)]
pub struct Data(peer::cell::Cell<usize>);

// SAFETY: loom runs one thread at a time.
#[cfg(loom)]
unsafe impl Sync for Data {}

#[cfg(loom)]
impl Data {
    pub fn get(&self) -> usize {
        self.0.get()
    }

    fn set(&self, value: usize) {
        self.0.set(value);
    }
}

/// shuttle looks for no races, so it is let switch threads at each access.
#[cfg(shuttle)]
#[derive(Default)]
pub struct Data(peer::sync::atomic::AtomicUsize);

#[cfg(shuttle)]
impl Data {
    pub fn get(&self) -> usize {
        self.0.load(std::sync::atomic::Ordering::SeqCst)
    }

    fn set(&self, value: usize) {
        self.0.store(value, std::sync::atomic::Ordering::SeqCst);
    }
}

impl Data {
    pub fn add(&self, amount: usize) {
        self.set(self.get() + amount);
    }
}
