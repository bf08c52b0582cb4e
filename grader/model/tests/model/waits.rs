//! Hostile, but legal.

use crate::support::*;
use grader_model::parking_lot;
use std::time::Duration;

const SECOND: Duration = Duration::from_secs(1);

/// A thread that waits up to `waits` times for a flag that another sets.
pub fn flag(waits: usize, timeout: Option<Duration>, notifies: bool) {
    let (set, changed) = (Mutex::new(false), Condvar::new());
    let waiter = || {
        let mut set = set.lock().unwrap();
        for _ in 0..waits {
            set = match timeout {
                _ if *set => break,
                Some(timeout) => changed.wait_timeout(set, timeout).unwrap().0,
                None => changed.wait(set).unwrap(),
            };
        }
        assert!(*set, "not set");
    };
    both(waiter, || {
        *set.lock().unwrap() = true;
        if notifies {
            changed.notify_one();
        }
    });
}

#[test]
fn a_wait_returns_for_no_reason_again_and_again() {
    assert!(passes(|| flag(usize::MAX, None, true)).exhaustive);
    fails("not set", || flag(1, None, true));
    fails("not set", || flag(4, None, true));
}

#[test]
fn neither_a_false_wakeup_nor_a_timeout_rescues_a_sleeper() {
    passes(|| flag(usize::MAX, Some(SECOND), true));
    fails("stuck", || flag(usize::MAX, None, false));
    fails("stuck", || flag(usize::MAX, Some(SECOND), false));
}

#[test]
fn a_timeout_fires_unless_it_means_never() {
    let longer = |timeout| {
        let (set, changed) = (Mutex::new(false), Condvar::new());
        let waiter = || {
            assert!(
                *changed
                    .wait_timeout_while(set.lock().unwrap(), timeout, |set| !*set)
                    .unwrap()
                    .0,
                "gave up"
            )
        };
        both(waiter, || {
            *set.lock().unwrap() = true;
            changed.notify_one();
        });
    };
    passes(move || longer(Duration::MAX));
    fails("gave up", move || longer(SECOND));
}

#[test]
fn notify_one_picks_any_waiter() {
    let first_come = |notify: fn(&Condvar)| {
        let (called, changed) = (Mutex::new(0), Condvar::new());
        thread::scope(|s| {
            let waiters = [1, 2].map(|number| {
                let (called, changed) = (&called, &changed);
                let waiter = s.spawn(move || {
                    drop(changed.wait_while(called.lock().unwrap(), |called| *called < number))
                });
                grader_model::probe::wait_for_quiescence(0);
                waiter
            });
            for waiter in waiters {
                *called.lock().unwrap() += 1;
                notify(&changed);
                waiter.join().unwrap();
            }
        });
    };
    passes(move || first_come(Condvar::notify_all));
    fails("stuck", move || first_come(Condvar::notify_one));
}

#[test]
fn parking_lot_waits_are_no_kinder() {
    let flag = |in_loop: bool| {
        let (set, changed) = (parking_lot::Mutex::new(false), parking_lot::Condvar::new());
        let waiter = || {
            let mut set = set.lock();
            if in_loop {
                changed.wait_while(&mut set, |set| !*set);
            } else if !*set {
                changed.wait(&mut set);
            }
            assert!(*set, "not set");
        };
        both(waiter, || {
            *set.lock() = true;
            changed.notify_all();
        });
    };
    passes(move || flag(true));
    fails("not set", move || flag(false));
}

#[test]
fn park_keeps_one_token_and_returns_for_no_reason() {
    let handshake = |parks: usize| {
        let (set, main) = (AtomicBool::new(false), thread::current());
        thread::scope(|s| {
            s.spawn(|| {
                set.store(true, SeqCst);
                main.unpark();
            });
            (0..parks)
                .take_while(|_| !set.load(SeqCst))
                .for_each(|_| thread::park());
            assert!(set.load(SeqCst), "not set");
        });
    };
    passes(move || handshake(usize::MAX));
    fails("not set", move || handshake(1));
    fails("stuck", || {
        (0..2).for_each(|_| thread::current().unpark());
        (0..2).for_each(|_| thread::park());
    });
}

#[test]
fn only_a_weak_exchange_fails_for_no_reason() {
    passes(|| {
        assert!(
            AtomicUsize::new(0)
                .compare_exchange(0, 1, SeqCst, SeqCst)
                .is_ok()
        )
    });
    fails("failed", || {
        assert!(
            AtomicUsize::new(0)
                .compare_exchange_weak(0, 1, SeqCst, SeqCst)
                .is_ok(),
            "failed"
        )
    });
}

#[test]
fn locks_in_opposite_orders_deadlock() {
    let nested = |opposite: bool| {
        let (a, b) = (Mutex::new(()), Mutex::new(()));
        let hold = |outer: &Mutex<()>, inner: &Mutex<()>| drop((outer.lock(), inner.lock()));
        both(
            || hold(&a, &b),
            || if opposite { hold(&b, &a) } else { hold(&a, &b) },
        );
    };
    passes(move || nested(false));
    fails("stuck", move || nested(true));
}

#[test]
fn try_lock_sees_into_a_critical_section() {
    passes(|| assert!(Mutex::new(()).try_lock().is_ok()));
    fails("held", || {
        let lock = Mutex::new(());
        both(
            || drop(lock.lock()),
            || assert!(lock.try_lock().is_ok(), "held"),
        );
    });
}
