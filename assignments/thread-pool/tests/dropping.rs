use crate::execute::{NOTHING_ELSE, expect_all_to_start, give, give_all};
use crate::job::{BRIEF, Job, forever, several};
use harness::model::thread_local;
use harness::{
    Gate, Part, at_rest, call, expect_own_threads_asleep, expect_own_threads_done, note, scope,
    workload,
};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use twin::ThreadPool;

pub fn add(part: &mut Part) {
    part.check("finishes-the-queue")
        .search(|| finishes(1, 1))
        .search(|| finishes(1, 2))
        .search_for(BRIEF, || finishes(2, 3))
        .search(|| blocks_while_jobs_run(1, 2))
        .search_for(BRIEF, || blocks_while_jobs_run(2, 1))
        .search_for(BRIEF, || blocks_while_jobs_run(2, 2));
    part.check("joins-every-worker")
        .search(|| finishes(1, 0))
        .search(|| finishes(2, 0))
        .search_for(BRIEF, || stops_sleepers(2))
        .search(|| waits_for_the_end_of(1, 1))
        .search_for(BRIEF, || waits_for_the_end_of(1, 2))
        .search_for(BRIEF, || waits_for_the_end_of(2, 2))
        .search_for(BRIEF, leaves_other_pools)
        .sample(4, || stops_sleepers(12));
    part.stress(workload!([ThreadPool], |random| {
        for jobs in [0, random.between(1, 9), random.between(300, 400)] {
            let pool = ManuallyDrop::new(call!(ThreadPool::new(random.between(3, 8))));
            let jobs = several(jobs, Job::quick);
            for &job in &jobs {
                call!(pool.execute(|| job.run()));
            }
            call!(drop(ManuallyDrop::into_inner(pool)));
            expect_finished(&jobs);
        }
    }));
    part.two_at_once(|| drop_with(2, &several(3, Job::quick)));
}

/// If another call panicked, a second panic in `drop` would abort the test and hide the first.
type Owned = ManuallyDrop<ThreadPool>;

pub fn owned(workers: usize) -> Owned {
    ManuallyDrop::new(call!(ThreadPool::new(workers)))
}

fn shut_down(pool: Owned) {
    call!(drop(ManuallyDrop::into_inner(pool)));
}

fn expect_finished(jobs: &[&Job]) {
    for job in jobs {
        job.expect_finished_before("drop");
    }
}

pub fn drop_with(workers: usize, jobs: &[&'static Job]) {
    let pool = owned(workers);
    give_all(&pool, jobs);
    shut_down(pool);
    expect_finished(jobs);
}

pub fn expect_no_thread_left() {
    at_rest();
    expect_own_threads_done("`drop` has returned");
}

pub fn finishes(workers: usize, jobs: usize) {
    drop_with(workers, &several(jobs, Job::quick));
    expect_no_thread_left();
}

fn blocks_while_jobs_run(workers: usize, jobs: usize) {
    let (pool, jobs) = (owned(workers), several(jobs, Job::slow));
    give_all(&pool, &jobs);
    scope(|s| {
        let owner = s.spawn("owner", || {
            shut_down(pool);
            expect_finished(&jobs);
        });
        at_rest();
        if jobs.len() <= workers {
            let because = "the pool has a worker for each job";
            jobs.iter().for_each(|job| job.expect_started(because));
        }
        owner.expect_asleep("a job has not finished");
        expect_own_threads_asleep("it has no job to run");
        jobs.iter().for_each(|job| job.let_finish());
    });
}

pub fn stops_sleepers(workers: usize) {
    let pool = owned(workers);
    give_all(&pool, &several(workers, Job::quick));
    at_rest();
    shut_down(pool);
    expect_no_thread_left();
}

/// Keeps a thread from ending, after its function has returned.
struct Delay(&'static Gate);

impl Drop for Delay {
    fn drop(&mut self) {
        note!("is about to end");
        self.0.pass();
    }
}

thread_local! {
    static DELAY: Cell<Option<Delay>> = const { Cell::new(None) };
}

/// Each worker runs one job. The worker that runs the job with this number is slow to end.
fn waits_for_the_end_of(number: usize, workers: usize) {
    expect_drop_to_wait(owned(workers), number, workers);
}

pub fn expect_drop_to_wait(pool: Owned, number: usize, workers: usize) {
    let may_end = forever(Gate::default());
    let jobs = several(workers, Job::slow);
    for (&job, own_number) in jobs.iter().zip(1..) {
        call!(pool.execute(move || {
            if own_number == number {
                DELAY.set(Some(Delay(may_end)));
            }
            job.run();
        }));
    }
    at_rest();
    jobs.iter().for_each(|job| job.let_finish());
    scope(|s| {
        let owner = s.spawn("owner", || shut_down(pool));
        at_rest();
        owner.expect_asleep("one of the workers has not ended yet");
        may_end.open();
    });
}

fn leaves_other_pools() {
    let (first, second) = (owned(1), owned(1));
    shut_down(first);
    let job = Job::quick(1);
    give(&second, job);
    expect_all_to_start(&[job], NOTHING_ELSE);
    shut_down(second);
}
