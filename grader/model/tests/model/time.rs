//! One clock for `Instant`, `SystemTime`, sleeps and timeouts.

use crate::support::*;
use grader_model::parking_lot;
use grader_model::probe;
use grader_model::record::Activity;
use grader_model::time::{Instant, SystemTime};
use std::time::Duration;

const SECOND: Duration = Duration::from_secs(1);

#[test]
fn every_clock_shows_a_sleep_and_a_timeout() {
    passes(|| {
        let (instant, system, lock) = (
            Instant::now(),
            SystemTime::now(),
            parking_lot::Mutex::new(()),
        );
        thread::sleep(SECOND);
        let _held = lock.lock();
        assert!(lock.try_lock_for(SECOND).is_none());
        assert_eq!(
            (
                instant.elapsed().as_secs(),
                system.elapsed().unwrap().as_secs()
            ),
            (2, 2)
        );
    });
}

#[test]
fn a_timed_lock_sleeps_and_may_time_out_unless_that_is_never() {
    let program = |timeout| {
        let lock = parking_lot::Mutex::new(());
        let longer = || assert!(lock.try_lock_for(timeout).is_some(), "timed out");
        both(longer, || drop(lock.lock()));
    };
    passes(move || program(Duration::MAX));
    fails("timed out", move || program(SECOND));
    passes(|| {
        let lock = parking_lot::Mutex::new(());
        let _held = lock.lock();
        let waiter = || while lock.try_lock_for(SECOND).is_none() {};
        at_rest(waiter, |activity| {
            assert_eq!(activity, Activity::Locking { owner: 0 })
        });
    });
}

#[test]
fn a_timed_lock_ends_a_deadlock_only_if_its_thread_backs_off() {
    let program = |backs_off: bool| {
        let locks: [parking_lot::Mutex<()>; 2] = Default::default();
        let take_both = |first: usize| {
            let mut held = locks[first].lock();
            while locks[1 - first].try_lock_for(SECOND).is_none() {
                if backs_off {
                    drop(held);
                    held = locks[first].lock();
                }
            }
        };
        both(|| take_both(0), || take_both(1));
    };
    passes(move || program(true));
    fails("stuck", move || program(false));
}

#[test]
fn a_sleep_hides_no_schedule() {
    fails("early", || {
        let set = AtomicBool::new(false);
        let late = || {
            thread::sleep(SECOND);
            set.store(true, SeqCst);
        };
        both(late, || assert!(!set.load(SeqCst), "early"));
    });
}

#[test]
fn a_spinner_that_watches_the_clock_may_see_a_long_time_pass() {
    let program = |gives_up: bool| {
        let set = AtomicBool::new(false);
        thread::scope(|s| {
            s.spawn(|| {
                let start = Instant::now();
                while !set.load(SeqCst) {
                    assert!(start.elapsed() < 60 * SECOND || !gives_up, "gave up");
                }
            });
            probe::wait_for_quiescence(0);
            set.store(true, SeqCst);
        });
    };
    passes(move || program(false));
    fails("a scoped thread panicked", move || program(true));
}

#[test]
fn a_condition_variable_of_parking_lot_serves_one_mutex_at_a_time() {
    let program = |second: usize| {
        let (locks, changed) = (
            <[parking_lot::Mutex<()>; 2]>::default(),
            parking_lot::Condvar::new(),
        );
        thread::scope(|s| {
            let (locks, changed) = (&locks, &changed);
            for lock in [0, second] {
                s.spawn(move || changed.wait_while(&mut locks[lock].lock(), |()| true));
            }
            probe::wait_for_quiescence(0);
            assert!(
                (1..=2).all(|it| probe::activity_when_quiescent(it) != Activity::Finished),
                "one has panicked"
            );
            probe::pass();
        });
    };
    passes(move || program(0));
    fails("one has panicked", move || program(1));
}
