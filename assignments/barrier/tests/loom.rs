//! A second opinion from loom, which costs no points. `cargo test -p barrier loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.

use barrier::{Barrier, parallel_min};
use loom::cell::Cell;
use loom::thread;
use std::sync::Arc;

#[test]
fn one_round_has_one_leader() {
    loom::model(|| {
        let barrier = Arc::new(Barrier::new(3));
        let others = [(); 2].map(|()| {
            let barrier = barrier.clone();
            thread::spawn(move || barrier.wait())
        });

        let mut leaders = usize::from(barrier.wait());
        for other in others {
            leaders += usize::from(other.join().unwrap());
        }
        assert_eq!(leaders, 1);
    });
}

#[test]
fn reuse_keeps_the_rounds_apart() {
    loom::model(|| {
        let barrier = Arc::new(Barrier::new(2));
        let message = Arc::new(Cell::new(0));
        let other = thread::spawn({
            let (barrier, message) = (barrier.clone(), message.clone());
            move || {
                barrier.wait();
                message.set(message.get() + 1);
                barrier.wait();
            }
        });

        message.set(1);
        barrier.wait();
        barrier.wait();
        assert_eq!(message.get(), 2);
        other.join().unwrap();
    });
}

#[test]
fn parallel_min_sees_both_halves() {
    loom::model(|| assert_eq!(parallel_min(&[3, 1], 2), Some(1)));
}
