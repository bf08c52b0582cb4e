use harness::model::sync::atomic::AtomicUsize;
use harness::{Part, ask, ensure, join_all, scope, workload};
use twin::fetch_add;

pub fn add(part: &mut Part) {
    part.check("returns-old-value")
        .search(|| alone(5, &[3, 0, 1, 1 << 20]));
    part.check("wraps")
        .search(|| alone(usize::MAX - 1, &[1, 1, usize::MAX, 7]));
    part.check("loses-no-update")
        .search(|| together(0, 2, 1))
        .search(|| together(usize::MAX, 2, 2))
        .search(|| together(0, 3, 1));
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
