//! The scenarios that `one-round` and `reuse` share. The first asks for one round only.

// Either part may be left out of a build.
#![allow(dead_code)]

use harness::{Counter, Data, Gate, at_rest, ensure, expect_done, join_all, pass, scope};

/// A barrier, on the model or on real threads.
pub trait Meeting: Sync {
    /// Whether the caller is the leader.
    fn meet(&self) -> bool;
}

/// The last thread is late for the last round, so all the others must be asleep.
pub fn waits_for_the_last(barrier: &dyn Meeting, threads: usize, rounds: usize) {
    let never = Gate::default();
    scope(|s| {
        let others = s.twins("thread", threads - 1, |_| {
            for _ in 0..rounds {
                barrier.meet();
            }
        });
        let late = s.spawn("late thread", || {
            for _ in 1..rounds {
                barrier.meet();
            }
            never.pass();
        });
        at_rest();
        late.expect_through("all the threads have come to its round");
        expect_done(&others, 0, "one thread has not come to this round");
        pass()
    })
}

/// Some threads are asleep before the rest arrive.
pub fn frees_everyone(barrier: &dyn Meeting, asleep: usize, racing: usize) {
    scope(|s| {
        let mut threads = s.twins("thread", asleep, |_| barrier.meet());
        at_rest();
        threads.extend(s.twins("thread", racing, |_| barrier.meet()));
        at_rest();
        expect_done(&threads, asleep + racing, "all the threads have come");
    });
}

/// Nobody leaves a round before all have come to it.
pub fn keeps_in_step(barrier: &dyn Meeting, threads: usize, rounds: usize) {
    let arrived: Vec<_> = (0..rounds).map(|_| Counter::default()).collect();
    scope(|s| {
        s.twins("thread", threads, |_| {
            for (round, arrived) in (1..).zip(&arrived) {
                arrived.add(1);
                barrier.meet();
                let count = arrived.get();
                ensure!(
                    count == threads,
                    "a thread leaves round {round} when {count} of {threads} have come to it"
                );
            }
        });
    });
}

pub fn one_leader(barrier: &dyn Meeting, threads: usize, rounds: usize) {
    let led = scope(|s| {
        join_all(s.twins("thread", threads, |_| {
            let mut led = Vec::new();
            for _ in 0..rounds {
                led.push(barrier.meet());
            }
            led
        }))
    });
    for round in 0..rounds {
        let leaders = led.iter().filter(|led| led[round]).count();
        ensure!(
            leaders == 1,
            "`wait` gives `true` to {leaders} threads in round {}",
            round + 1
        );
    }
}

/// Before round `n`, each thread writes a cell of its own. After it, each reads them all. That round
/// is held at `barriers[n]`, and the list may name one barrier many times.
pub fn writes_are_visible(barriers: &[&dyn Meeting], threads: usize) {
    let cells: Vec<_> = (0..barriers.len() * threads)
        .map(|_| Data::new(0))
        .collect();
    scope(|s| {
        s.twins("thread", threads, |number| {
            for (barrier, cells) in barriers.iter().zip(cells.chunks(threads)) {
                cells[number - 1].set(1);
                barrier.meet();
                for cell in cells {
                    ensure!(
                        cell.get() == 1,
                        "`wait` returns before another thread's write that comes before its `wait`"
                    );
                }
            }
        });
    });
}
