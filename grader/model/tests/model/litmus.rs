//! The classic litmus programs, by the names of Maranget, Sarkar and Sewell. Each has one outcome
//! of interest, which C++20 allows for some orderings and forbids for others.

use crate::support::*;
use grader_model::probe;
use grader_model::search::Plan;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::AcqRel;

#[derive(Clone, Copy)]
enum Op {
    Load(usize, Ordering),
    Store(usize, usize, Ordering),
    /// Adds 10.
    Add(usize, Ordering),
    /// A strong compare-exchange from this value to 9.
    Exchange(usize, usize, Ordering),
    Fence(Ordering),
}
use Op::*;

const X: usize = 0;
const Y: usize = 1;

/// What is read, thread by thread, and then the last values of `X` and `Y`.
fn outcomes(threads: &[&[Op]]) -> BTreeSet<Vec<usize>> {
    let threads = Vec::from_iter(threads.iter().map(|ops| ops.to_vec()));
    let outcomes = Arc::new(std::sync::Mutex::new(BTreeSet::new()));
    let found = Arc::clone(&outcomes);
    let program = move || {
        let words: [AtomicUsize; 2] = Default::default();
        let perform = |op: &Op| {
            let outer = probe::enter("op", String::new());
            let read = match *op {
                Load(word, ordering) => Some(words[word].load(ordering)),
                Add(word, ordering) => Some(words[word].fetch_add(10, ordering)),
                Exchange(word, from, ordering) => {
                    let result = words[word].compare_exchange(from, 9, ordering, ordering);
                    Some(result.unwrap_or_else(|found| found))
                }
                Store(word, value, ordering) => (words[word].store(value, ordering), None).1,
                Fence(ordering) => (fence(ordering), None).1,
            };
            probe::leave(outer, None);
            read
        };
        let mut outcome = thread::scope(|s| {
            let start =
                |ops| s.spawn(move || Vec::from_iter(<[Op]>::iter(ops).filter_map(perform)));
            let started = Vec::from_iter(threads.iter().map(Vec::as_slice).map(start));
            Vec::from_iter(started.into_iter().flat_map(|it| it.join().unwrap()))
        });
        outcome.extend(words.iter().map(|word| word.load(Relaxed)));
        found.lock().unwrap().insert(outcome);
    };
    assert!(passes_on(Plan::Search { work: 3_000_000 }, program).exhaustive);
    outcomes.lock().unwrap().clone()
}

fn allows(threads: &[&[Op]], start: &[usize]) -> bool {
    outcomes(threads).iter().any(|it| it.starts_with(start))
}

#[test]
fn message_passing() {
    let mp = |store, load| {
        let writer = [Store(X, 1, Relaxed), Store(Y, 1, store)];
        allows(&[&writer, &[Load(Y, load), Load(X, Relaxed)]], &[1, 0])
    };
    assert!(mp(Relaxed, Acquire) && mp(Release, Relaxed) && mp(Relaxed, SeqCst));
    assert!(!mp(Release, Acquire));
}

#[test]
fn store_buffering() {
    let side = |me, store, load| [Store(me, 1, store), Load(1 - me, load)];
    let sb = |first: &[Op], second: &[Op]| allows(&[first, second], &[0, 0]);
    let fenced = |me, ordering| {
        [
            Store(me, 1, Relaxed),
            Fence(ordering),
            Load(1 - me, Relaxed),
        ]
    };
    let strong = side(Y, SeqCst, SeqCst);
    assert!(sb(&side(X, Release, Acquire), &side(Y, Release, Acquire)));
    assert!(sb(&side(X, Release, SeqCst), &strong));
    assert!(sb(&side(X, SeqCst, Acquire), &strong));
    assert!(sb(&fenced(X, AcqRel), &fenced(Y, AcqRel)));
    assert!(sb(&fenced(X, SeqCst), &side(Y, Relaxed, Relaxed)));
    assert!(!sb(&side(X, SeqCst, SeqCst), &strong));
    assert!(!sb(&fenced(X, SeqCst), &strong));
    assert!(!sb(&fenced(X, SeqCst), &fenced(Y, SeqCst)));
}

#[test]
fn load_buffering_is_banned() {
    let side = |me: usize| [Load(me, Relaxed), Store(1 - me, 1, Relaxed)];
    assert!(allows(&[&side(X), &side(Y)], &[0, 1]));
    assert!(!allows(&[&side(X), &side(Y)], &[1, 1]));
}

#[test]
fn independent_reads_of_independent_writes() {
    let iriw = |store, load, between: &[Op]| {
        let reader =
            |first: usize| [&[Load(first, load)], between, &[Load(1 - first, load)]].concat();
        let writers = [[Store(X, 1, store)], [Store(Y, 1, store)]];
        allows(
            &[&writers[0], &writers[1], &reader(X), &reader(Y)],
            &[1, 0, 1, 0],
        )
    };
    assert!(iriw(Release, Acquire, &[]) && iriw(SeqCst, Acquire, &[]));
    assert!(!iriw(SeqCst, SeqCst, &[]) && !iriw(Relaxed, SeqCst, &[]));
    assert!(!iriw(Relaxed, Relaxed, &[Fence(SeqCst)]));
}

#[test]
fn write_to_read_causality() {
    let wrc = |store| {
        let relay = [Load(X, Relaxed), Store(Y, 1, store)];
        let reader = [Load(Y, Acquire), Load(X, Relaxed)];
        allows(&[&[Store(X, 1, Relaxed)], &relay, &reader], &[1, 1, 0])
    };
    assert!(wrc(Relaxed) && !wrc(Release));
}

#[test]
fn two_plus_two_writes() {
    let both_first = |ordering| {
        let side = |me: usize| [Store(me, 1, ordering), Store(1 - me, 2, ordering)];
        allows(&[&side(X), &side(Y)], &[1, 1])
    };
    assert!(both_first(Release) && !both_first(SeqCst));
}

#[test]
fn r_and_s() {
    let r = |store, load| {
        let first = [Store(X, 1, store), Store(Y, 1, store)];
        allows(&[&first, &[Store(Y, 2, store), Load(X, load)]], &[0, 1, 2])
    };
    assert!(r(Release, Acquire) && !r(SeqCst, SeqCst));
    let s = |store, load| {
        let first = [Store(X, 2, Relaxed), Store(Y, 1, store)];
        allows(&[&first, &[Load(Y, load), Store(X, 1, Relaxed)]], &[1, 2])
    };
    assert!(s(Relaxed, Relaxed) && !s(Release, Acquire));
}

#[test]
fn coherence() {
    let writer = [Store(X, 1, Relaxed), Store(X, 2, Relaxed)];
    let reads = [Load(X, Relaxed), Load(X, Relaxed)];
    assert!(
        outcomes(&[&writer, &reads])
            .iter()
            .all(|it| it[0] <= it[1] && it[2] == 2)
    );
    let (one, two) = ([Store(X, 1, Relaxed)], [Store(X, 2, Relaxed)]);
    assert!(allows(&[&one, &two, &reads, &reads], &[1, 2, 1, 2]));
    assert!(!allows(&[&one, &two, &reads, &reads], &[1, 2, 2, 1]));
}

#[test]
fn nothing_comes_between_a_modification_and_what_it_read() {
    let add = [Add(X, Relaxed)];
    let last = |threads| BTreeSet::from_iter(outcomes(threads).iter().map(|it| it[it.len() - 2]));
    assert_eq!(last(&[&add, &add]), [20].into());
    assert!(!allows(&[&add, &[Store(X, 1, Relaxed)]], &[0, 10]));
}

#[test]
fn a_modification_and_a_failed_exchange_may_miss_a_store() {
    let missed = |op, store| {
        let writer = [Store(X, 1, Relaxed), Store(Y, 1, store)];
        allows(&[&writer, &[Load(Y, Acquire), op]], &[1, 0, 1])
    };
    for op in [Add(X, Relaxed), Exchange(X, 1, Relaxed)] {
        assert!(missed(op, Relaxed) && !missed(op, Release));
    }
}

#[test]
fn only_a_modification_continues_a_release_sequence() {
    let stale = |next, value| {
        let writer = [Store(X, 1, Relaxed), Store(Y, 1, Release), next];
        let found = outcomes(&[&[Load(Y, Acquire), Load(X, Relaxed)], &writer]);
        found.iter().any(|it| it.starts_with(&[value, 0]))
    };
    assert!(stale(Store(Y, 2, Relaxed), 2) && !stale(Add(Y, Relaxed), 11));
}

#[test]
fn staleness_has_no_fixed_depth() {
    let mut writer = Vec::from_iter((1..=70).map(|value| Store(X, value, Relaxed)));
    writer.push(Store(Y, 1, Relaxed));
    assert!(allows(
        &[&writer, &[Load(Y, Relaxed), Load(X, Relaxed)]],
        &[1, 0]
    ));
}
