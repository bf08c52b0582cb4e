//! Loops that wait, and loops that only look as if they did.

use crate::support::*;
use grader_model::probe;
use grader_model::record::Activity;
use grader_model::time::Instant;
use std::time::Duration;

/// Two threads take a lock, and do `between` after each failed try.
fn contend(between: fn(u32, &AtomicUsize), unlocks: bool) {
    let (held, tries, data) = (AtomicBool::new(false), AtomicUsize::new(0), Data::default());
    let thread = || {
        (0..)
            .take_while(|_| held.swap(true, Acquire))
            .for_each(|failures| between(failures, &tries));
        data.write();
        held.store(!unlocks, Release);
    };
    both(thread, thread);
}

#[test]
fn a_spin_needs_no_hint() {
    assert!(passes(|| contend(|_, _| {}, true)).exhaustive);
    fails("stuck", || contend(|_, _| {}, false));
}

#[test]
fn a_spin_may_write() {
    passes(|| contend(|_, tries| _ = tries.fetch_add(1, Relaxed), true));
    fails("stuck", || {
        contend(|_, tries| _ = tries.fetch_add(1, Relaxed), false)
    });
}

#[test]
fn a_delay_may_double() {
    passes(|| {
        contend(
            |failures, _| (0..1u32 << failures).for_each(|_| spin_loop()),
            true,
        )
    });
    passes(|| {
        contend(
            |failures, _| thread::sleep(Duration::from_micros(1 << failures)),
            true,
        )
    });
}

#[test]
fn a_spin_may_recurse() {
    fn wait(set: &AtomicBool) {
        let frame = std::hint::black_box([0u8; 2_000]);
        if !set.load(Acquire) {
            wait(set);
        }
        std::hint::black_box(frame);
    }
    passes(|| {
        let set = AtomicBool::new(false);
        both(|| wait(&set), || set.store(true, Release));
    });
}

#[test]
fn polling_through_a_lock_ends_when_the_data_changes_wherever_it_lies() {
    passes(|| {
        let set = Mutex::new(Box::new(false));
        let poller = || while !**set.lock().unwrap() {};
        both(|| both(poller, poller), || **set.lock().unwrap() = true);
    });
}

fn expect_spinning(activity: Activity) {
    assert!(
        matches!(activity, Activity::Spinning { .. }),
        "{activity:?}"
    );
}

#[test]
fn a_poller_is_spinning_and_a_timed_waiter_is_not() {
    passes(|| {
        let set = Mutex::new(false);
        at_rest(|| while !*set.lock().unwrap() {}, expect_spinning);
    });
    fails("Waiting", || {
        let (set, changed) = (Mutex::new(false), Condvar::new());
        let waiter = || loop {
            drop(changed.wait_timeout(set.lock().unwrap(), Duration::from_millis(1)));
        };
        at_rest(waiter, expect_spinning);
    });
}

#[test]
fn waiters_that_only_wake_each_other_come_to_rest() {
    fails("stuck", || {
        let (lock, changed) = (Mutex::new(()), Condvar::new());
        let waiter = || {
            let mut held = lock.lock().unwrap();
            loop {
                changed.notify_all();
                held = changed.wait(held).unwrap();
            }
        };
        both(waiter, waiter);
    });
}

/// A waiter that parks once `spin` gives up.
fn two_phase(spin: fn(&dyn Fn() -> bool)) {
    let set = AtomicBool::new(false);
    let waiter = || {
        spin(&|| set.load(Acquire));
        loop {
            thread::park();
        }
    };
    at_rest(waiter, |activity| {
        assert!(matches!(activity, Activity::Parked { .. }), "never parks")
    });
}

#[test]
fn a_bounded_spin_runs_out() {
    passes(|| two_phase(|look| _ = (0..3).any(|_| look())));
    passes(|| two_phase(|look| _ = (0..1_000).any(|_| look())));
    passes(|| two_phase(|look| _ = (0..10_000).any(|_| look())));
    passes(|| {
        two_phase(|look| {
            _ = (0..500).any(|_| (0..1_000).map(|_| spin_loop()).count() == 0 || look())
        })
    });
    fn for_millis<const MILLIS: u64>(look: &dyn Fn() -> bool) {
        let start = Instant::now();
        while !look() && start.elapsed() < Duration::from_millis(MILLIS) {}
    }
    passes(|| two_phase(for_millis::<1>));
    fails("never parks", || two_phase(for_millis::<10>));
    fails("never parks", || {
        two_phase(|look| _ = (0..10_100).any(|_| look()))
    });
    fails("never parks", || two_phase(|look| while !look() {}));
}

#[test]
fn a_bounded_spin_may_run_out_while_others_could_move() {
    fails("gave up", || {
        let set = AtomicBool::new(false);
        both(
            || assert!((0..50).any(|_| set.load(SeqCst)), "gave up"),
            || set.store(true, SeqCst),
        );
    });
}

#[test]
fn a_higher_spin_bound_does_not_hide_a_later_failure() {
    fails("overtaken", || {
        let (go, stage) = (AtomicBool::new(false), AtomicUsize::new(0));
        thread::scope(|s| {
            s.spawn(|| {
                while !go.load(SeqCst) {
                    spin_loop();
                }
                stage.store(1, SeqCst);
            });
            probe::wait_for_quiescence(0);
            go.store(true, SeqCst);
            assert!(stage.load(SeqCst) == 0, "overtaken");
        });
    });
}

#[test]
fn many_finished_calls_are_no_spin() {
    passes(|| {
        let len = Mutex::new(0);
        let caller = || {
            for _ in 0..200 {
                let outer = probe::enter("len", String::new());
                drop(len.lock());
                probe::leave(outer, None);
            }
        };
        at_rest(caller, |activity| assert_eq!(activity, Activity::Finished));
    });
}

#[test]
fn a_loop_that_never_reads_is_endless() {
    fails("endless", || {
        let flag = AtomicBool::new(false);
        let changed = Condvar::new();
        loop {
            flag.store(true, SeqCst);
            changed.notify_all();
        }
    });
    fails("stuck", || {
        loop {
            thread::yield_now();
        }
    });
}
