use crate::lock::{self, Lock, TryLock, common};
use harness::record::AccessKind;
use harness::{
    Gate, History, Item, Part, Thread, at_rest, at_rest_after_spinning, call, ensure,
    expect_all_items_dropped, expect_bounds, note, scope, workload,
};

use twin::{SpinGuard, SpinLock};

macro_rules! locks_by_guard {
    ($lock:ty) => {
        impl Lock for $lock {
            fn hold(&self, critical: &mut dyn FnMut()) {
                let lock = self;
                let guard = call!(lock.lock());
                critical();
                call!(drop(guard));
            }
        }
    };
}

locks_by_guard!(twin::SpinLock<Item>);
locks_by_guard!(real::SpinLock<Item>);

impl TryLock for SpinLock<Item> {
    fn try_hold(&self, critical: &mut dyn FnMut()) -> bool {
        let lock = self;
        let Some(guard) = call!(lock.try_lock()) else {
            note!("has no guard");
            return false;
        };
        critical();
        call!(drop(guard));
        true
    }
}

pub fn new() -> SpinLock<Item> {
    call!(SpinLock::new(Item::new(1)))
}

pub fn add(part: &mut Part) {
    common!(one_holder, part.check("one-holder"));
    common!(writes_are_visible, part.check("writes-are-visible"))
        .search(|| lock::writes_are_visible_after_a_try(&new()));
    common!(try_lock, part.check("try-lock"));
    part.check("waits-by-reading")
        .sample(1, || waits_by_reading(1, 1_100))
        .search(|| waits_by_reading(2, 8))
        .search(loser_waits_by_reading);
    part.check("guards-its-value").search(guards_its_value);
    part.check("unlocks-on-panic")
        .search(|| lock::unlocks_on_panic(&new()))
        .sample(2, || lock::works_while_unwinding(&new()));
    part.check("sync-bounds").sample(1, || {
        // An answer that is not written yet earns nothing here.
        drop(new());
        expect_bounds!(lock SpinLock);
        expect_bounds!(guard SpinGuard);
    });
    part.check("stress")
        .search_for(40_000, || waits_by_reading_after_losses(4));
    part.check("stress")
        .search_for(100_000, || lock::one_holder_after_a_long_wait(&new()));
    part.stress(workload!([SpinLock], |random| lock::crowd(
        &call!(SpinLock::new(Item::new(1))),
        random
    )));
    part.two_at_once(|| lock::one_holder(&new(), 2, 2));
    part.long_run(|| lock::is_used_for_long(&new()));
}

/// A waiter may try once. A write that changes something, such as a count, is not a try.
fn expect_reading(history: &History, waiters: &[Thread<()>]) {
    use AccessKind::{ExchangeFailed, Exchanged, Modify, Store};
    for waiter in waiters {
        let mut tried = Vec::new();
        for (access, _) in history.atomics_of(waiter.index()) {
            if access.before == access.after
                && matches!(access.kind, Store | Modify | Exchanged | ExchangeFailed)
            {
                ensure!(
                    !tried.contains(&access.word),
                    "a waiter keeps trying to write the lock word while the lock is held"
                );
                tried.push(access.word);
            }
        }
    }
}

fn waits_by_reading(waiters: usize, looks: u32) {
    let lock = new();
    scope(|s| {
        Lock::hold(&lock, &mut || {
            at_rest();
            let history = History::start();
            let waiters = s.twins("waiter", waiters, |_| Lock::hold(&lock, &mut || {}));
            at_rest_after_spinning(looks);
            expect_reading(&history, &waiters);
        });
    });
}

/// A waiter that sees the lock free, and loses the race for it, goes back to reading.
fn loser_waits_by_reading() {
    let (lock, gate) = (new(), Gate::default());
    scope(|s| {
        let mut waiters = Vec::new();
        Lock::hold(&lock, &mut || {
            waiters = s.twins("waiter", 2, |_| Lock::hold(&lock, &mut || gate.pass()));
            at_rest();
        });
        at_rest();
        let history = History::start();
        at_rest_after_spinning(8);
        expect_reading(&history, &waiters);
        gate.open();
    });
}

/// The holder unlocks and comes straight back, so the waiter may lose each of these races.
fn waits_by_reading_after_losses(races: usize) {
    let lock = new();
    scope(|s| {
        let mut waiters = Vec::new();
        Lock::hold(&lock, &mut || {
            waiters.push(s.spawn("waiter", || Lock::hold(&lock, &mut || {})));
            at_rest();
        });
        for _ in 0..races {
            Lock::hold(&lock, &mut || {
                at_rest();
                let history = History::start();
                at_rest_after_spinning(8);
                expect_reading(&history, &waiters);
            });
        }
    });
}

fn guards_its_value() {
    let lock = new();
    let mut guard = call!(lock.lock());
    let first = std::mem::replace(&mut *guard, Item::new(2)).take();
    call!(drop(guard));
    let last = call!(lock.into_inner()).take();
    ensure!(
        (first, last) == (1, 2),
        "the lock was given item 1 and then item 2, and gives back {first} and {last}"
    );
    drop(new());
    expect_all_items_dropped();

    let lock = call!(SpinLock::new(7usize));
    let guard = call!(lock.lock());
    ensure!(*guard == 7, "the guard does not reach the value");
}
