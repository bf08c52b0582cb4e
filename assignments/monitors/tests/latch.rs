use harness::{Data, Part, at_rest, call, ensure, expect_done, many_rounds, scope, workload};
use twin::Latch;

pub fn add(part: &mut Part) {
    part.check("wait-blocks-until-open")
        .search(|| blocks_until_open(1))
        .search(|| blocks_until_open(2))
        .search(latches_are_separate);
    part.check("open-frees-all")
        .search(|| frees_all(2, 0))
        .search(|| frees_all(0, 2))
        .search(|| frees_all(3, 0))
        .search(|| frees_all(2, 1))
        .sample(4, || frees_all(20, 0));
    part.check("stays-open")
        .search(stays_open)
        .search(opened_twice_at_once);
    part.check("writes-are-visible").search(writes_are_visible);
    part.stress(workload!([Latch], |random| {
        // A relay: each stage's runners pass its latch, and one of them opens the next.
        let (stages, runners) = (random.between(4, 6), random.between(5, 9));
        let latches: Vec<_> = (0..=stages)
            .map(|_| (call!(Latch::new()), Data::new(0)))
            .collect();
        let latches = &latches;
        scope(|s| {
            for runner in 0..runners {
                s.spawn("runner", move || {
                    for (stage, (latch, baton)) in latches.iter().enumerate() {
                        if stage % runners == runner {
                            baton.set(1);
                            call!(latch.open());
                        }
                        call!(latch.wait());
                        ensure!(baton.get() == 1, "`wait` returns before `open` is called");
                    }
                });
            }
        });
    }));
    part.two_at_once(|| frees_all(2, 1));
    part.long_run(|| {
        let latch = call!(Latch::new());
        many_rounds(&mut |_| {
            call!(latch.open());
            call!(latch.wait());
        });
    });
}

pub fn blocks_until_open(waiters: usize) {
    let latch = call!(Latch::new());
    scope(|s| {
        let waiters = s.twins("waiter", waiters, |_| call!(latch.wait()));
        at_rest();
        expect_done(&waiters, 0, "the latch is closed");
        call!(latch.open());
    });
}

fn latches_are_separate() {
    let (latch, other) = (call!(Latch::new()), call!(Latch::new()));
    scope(|s| {
        let waiter = s.spawn("waiter", || call!(latch.wait()));
        call!(other.open());
        at_rest();
        waiter.expect_asleep("only another latch was opened");
        call!(latch.open());
    });
}

/// Some waiters are asleep before `open`, and some race with it.
pub fn frees_all(asleep: usize, racing: usize) {
    let latch = call!(Latch::new());
    scope(|s| {
        let mut waiters = s.twins("waiter", asleep, |_| call!(latch.wait()));
        at_rest();
        waiters.extend(s.twins("waiter", racing, |_| call!(latch.wait())));
        call!(latch.open());
        at_rest();
        expect_done(&waiters, asleep + racing, "the latch is open");
    });
}

fn stays_open() {
    let latch = call!(Latch::new());
    for _ in 0..3 {
        call!(latch.open());
        scope(|s| {
            let waiter = s.spawn("waiter", || {
                call!(latch.wait());
                call!(latch.wait());
            });
            at_rest();
            waiter.expect_through("the latch was opened earlier");
        });
    }
}

fn opened_twice_at_once() {
    let latch = call!(Latch::new());
    scope(|s| {
        s.twins("opener", 2, |_| call!(latch.open()));
        call!(latch.wait());
        call!(latch.wait());
    });
}

fn writes_are_visible() {
    let (latch, data) = (call!(Latch::new()), Data::new(0));
    scope(|s| {
        s.twins("waiter", 2, |_| {
            call!(latch.wait());
            ensure!(
                data.get() == 1,
                "`wait` returns before the write that comes before `open`"
            );
        });
        data.set(1);
        call!(latch.open());
    });
}
