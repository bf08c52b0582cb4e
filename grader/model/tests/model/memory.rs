//! Races, orderings and stale reads.

use crate::support::*;
use grader_model::search::{Explorer, Settings};
use std::sync::Arc;

pub fn publish(store: Ordering, load: Ordering, fences: bool) {
    let (data, ready) = (Data::default(), AtomicBool::new(false));
    let writer = || {
        data.write();
        fences.then(|| fence(Release));
        ready.store(true, store);
    };
    both(writer, || {
        while !ready.load(load) {}
        fences.then(|| fence(Acquire));
        data.read();
    });
}

#[test]
fn a_release_needs_an_acquire() {
    passes(|| publish(Release, Acquire, false));
    passes(|| publish(Relaxed, Relaxed, true));
    fails("race", || publish(Relaxed, Acquire, false));
    fails("race", || publish(Release, Relaxed, false));
}

#[test]
fn readers_do_not_race_with_each_other() {
    let program = |second: fn(&Data)| {
        let data = Data::default();
        data.write();
        both(|| data.read(), || second(&data));
        data.write();
    };
    passes(move || program(Data::read));
    fails("race", move || program(Data::write));
}

#[test]
fn a_modification_carries_on_a_release_and_a_store_does_not() {
    let relay = |bump: fn(&AtomicUsize)| {
        let (data, stage) = (Data::default(), AtomicUsize::new(0));
        let writer = || {
            data.write();
            stage.store(1, Release);
        };
        let bumper = || {
            while stage.load(Relaxed) != 1 {}
            bump(&stage);
        };
        both(
            || both(writer, bumper),
            || {
                while stage.load(Relaxed) != 2 {}
                stage.load(Acquire);
                data.read();
            },
        );
    };
    passes(move || relay(|stage| _ = stage.fetch_add(1, Relaxed)));
    fails("race", move || relay(|stage| stage.store(2, Relaxed)));
}

pub fn store_buffering(store: Ordering, load: Ordering, fenced: bool) {
    let flags = [AtomicBool::new(false), AtomicBool::new(false)];
    let mut seen = [false; 2];
    let side = |me: usize, seen: &mut bool| {
        flags[me].store(true, store);
        fenced.then(|| fence(SeqCst));
        *seen = flags[1 - me].load(load);
    };
    let [first, second] = &mut seen;
    both(|| side(0, first), || side(1, second));
    assert!(seen != [false, false], "both missed");
}

#[test]
fn only_seq_cst_prevents_store_buffering() {
    passes(|| store_buffering(SeqCst, SeqCst, false));
    passes(|| store_buffering(Relaxed, Relaxed, true));
    fails("both missed", || store_buffering(Release, Acquire, false));
}

#[test]
fn reads_of_one_atomic_never_go_backwards() {
    passes(|| {
        let (count, seen) = (AtomicUsize::new(0), Mutex::new(0));
        let reader = || {
            let mut seen = seen.lock().unwrap();
            let now = count.load(Relaxed);
            assert!(now >= *seen);
            *seen = now;
        };
        both(
            || (1..=2).for_each(|value| count.store(value, Relaxed)),
            || both(reader, reader),
        );
    });
}

#[test]
fn a_monitors_atomic_needs_its_lock_unless_it_is_a_static() {
    static IDS: AtomicUsize = AtomicUsize::new(0);
    let unlocked = |read: fn(&Mutex<()>, &AtomicUsize)| {
        let program = move || {
            let (lock, count) = (Mutex::new(()), AtomicUsize::new(0));
            let writer = || {
                IDS.fetch_add(1, Relaxed);
                let _held = lock.lock();
                count.store(1, SeqCst);
            };
            both(writer, || read(&lock, &count));
        };
        let settings = Settings {
            guard_atomics: true,
            ..Settings::default()
        };
        Explorer::new(Arc::new(program), settings)
            .explore(SEARCH)
            .unlocked
            .is_some()
    };
    assert!(unlocked(|_, count| _ = count.load(SeqCst)));
    assert!(!unlocked(
        |lock, count| _ = (lock.lock(), count.load(Relaxed))
    ));
    assert!(!unlocked(|_, _| _ = IDS.fetch_add(1, Relaxed)));
}
