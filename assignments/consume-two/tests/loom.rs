//! A second opinion from loom, which costs no points. `cargo test -p consume-two loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.

use consume_two::{OneCondvarBuffer, PairBuffer, TwoCondvarBuffer};
use loom::thread;
use std::sync::Arc;

#[test]
fn pairs_are_neighbours() {
    loom::model(|| {
        let buffer = Arc::new(PairBuffer::new());
        let consumers = [(); 2].map(|()| {
            let buffer = buffer.clone();
            thread::spawn(move || buffer.consume_two())
        });

        (1..=4).for_each(|item| buffer.produce(item));
        let mut pairs = consumers.map(|consumer| consumer.join().unwrap());
        pairs.sort();
        assert_eq!(pairs, [(1, 2), (3, 4)]);
    });
}

/// The two buffers share their methods but no trait, so a macro writes the test for each.
macro_rules! serves_both_kinds {
    ($buffer:ty) => {
        loom::model(|| {
            let buffer = Arc::new(<$buffer>::new());
            let wants_two = thread::spawn({
                let buffer = buffer.clone();
                move || buffer.consume_two()
            });
            let wants_one = thread::spawn({
                let buffer = buffer.clone();
                move || buffer.consume()
            });

            // One item is enough for only one of them, and that one must get it.
            buffer.produce(1);
            assert_eq!(wants_one.join().unwrap(), 1);
            buffer.produce(2);
            buffer.produce(3);
            assert_eq!(wants_two.join().unwrap(), (2, 3));
        })
    };
}

#[test]
fn two_condvars_serve_both_kinds() {
    serves_both_kinds!(TwoCondvarBuffer<u32>);
}

#[test]
fn one_condvar_serves_both_kinds() {
    serves_both_kinds!(OneCondvarBuffer<u32>);
}
