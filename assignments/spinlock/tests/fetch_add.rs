use harness::model::sync::atomic::AtomicUsize;
use harness::{Part, ask, at_rest, ensure, join_all, pass, scope, stop_after, workload};
use std::sync::atomic::Ordering::Relaxed;
use twin::fetch_add;

pub fn add(part: &mut Part) {
    part.check("returns-old-value")
        .search(|| alone(5, &[3, 0, 1, 1 << 20]));
    part.check("wraps")
        .search(|| alone(usize::MAX - 1, &[1, 1, usize::MAX, 7]));
    part.check("loses-no-update")
        .search(|| together(0, 2, 1))
        .search(|| together(usize::MAX, 2, 2))
        .search(|| together(0, 3, 1))
        .search(beside_a_direct_update)
        .sample(1, beside_stopped_callers);
    part.stress(workload!([fetch_add], |random| {
        // Its type is the model's or the real one, as `fetch_add` asks.
        let cell = Default::default();
        let (threads, turns) = (random.between(4, 8), random.between(20, 40));
        expect_distinct(0, threads, turns, &|| ask!(fetch_add(&cell, 1usize)));
    }));
}

fn alone(start: usize, amounts: &[usize]) {
    let (mut cell, mut expected) = (AtomicUsize::new(start), start);
    for &amount in amounts {
        let old = ask!(fetch_add(&cell, amount));
        ensure!(
            old == expected,
            "`fetch_add` returns {old}, and the cell held {expected}"
        );
        expected = expected.wrapping_add(amount);
        let new = *cell.get_mut();
        ensure!(
            new == expected,
            "`fetch_add` leaves {new} in the cell, and should leave {expected}"
        );
    }
}

pub fn together(start: usize, threads: usize, turns: usize) {
    let cell = AtomicUsize::new(start);
    expect_distinct(start, threads, turns, &|| ask!(fetch_add(&cell, 1usize)));
    let added = cell.into_inner().wrapping_sub(start);
    ensure!(
        added == threads * turns,
        "{} calls each add 1, and the cell grows by {added}",
        threads * turns
    );
}

/// The other update does not go through `fetch_add`, so no lock of the answer's keeps it out.
fn beside_a_direct_update() {
    let cell = AtomicUsize::new(0);
    let direct = scope(|s| {
        s.spawn("thread", || ask!(fetch_add(&cell, 1usize)));
        cell.compare_exchange(0, 10, Relaxed, Relaxed)
            .map_or(0, |_| 10)
    });
    let sum = cell.into_inner();
    ensure!(
        sum == direct + 1,
        "`fetch_add` adds 1 while other code adds {direct}, and the cell grows by {sum}"
    );
}

/// Each caller is stopped one operation later than the last, and none may hold up the next.
fn beside_stopped_callers() {
    let cell = &AtomicUsize::new(0);
    scope(|s| {
        for operations in 1..=6 {
            s.spawn("slow thread", move || {
                stop_after(operations);
                ask!(fetch_add(cell, 1usize));
            });
            at_rest();
            let other = s.spawn("thread", || ask!(fetch_add(cell, 1usize)));
            at_rest();
            other.expect_through("`fetch_add` must never wait for another thread");
        }
        pass()
    })
}

fn expect_distinct(
    start: usize,
    threads: usize,
    turns: usize,
    add_one: &(dyn Fn() -> usize + Sync),
) {
    let olds = scope(|s| {
        join_all(s.twins("thread", threads, |_| {
            (0..turns).map(|_| add_one()).collect::<Vec<_>>()
        }))
    });
    let olds = olds.concat();
    for expected in (0..threads * turns).map(|count| start.wrapping_add(count)) {
        ensure!(
            olds.contains(&expected),
            "every call adds 1, and none returns {expected}"
        );
    }
}
