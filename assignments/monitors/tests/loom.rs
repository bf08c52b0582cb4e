//! A second opinion from loom, which costs no points. `cargo test -p monitors loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.

use loom::cell::Cell;
use loom::thread;
use monitors::{BoundedBuffer, Latch, UnboundedBuffer};
use std::sync::Arc;

#[test]
fn latch_frees_every_waiter() {
    loom::model(|| {
        let latch = Arc::new(Latch::new());
        let message = Arc::new(Cell::new(0));
        let waiters = [(); 2].map(|()| {
            let (latch, message) = (latch.clone(), message.clone());
            thread::spawn(move || {
                latch.wait();
                message.get()
            })
        });

        message.set(42);
        latch.open();
        assert_eq!(waiters.map(|waiter| waiter.join().unwrap()), [42, 42]);
    });
}

#[test]
fn unbounded_gives_each_item_once() {
    loom::model(|| {
        let buffer = Arc::new(UnboundedBuffer::new());
        let consumers = [(); 2].map(|()| {
            let buffer = buffer.clone();
            thread::spawn(move || buffer.consume())
        });

        buffer.produce(1);
        buffer.produce(2);
        let mut taken = consumers.map(|consumer| consumer.join().unwrap());
        taken.sort();
        assert_eq!(taken, [1, 2]);
    });
}

#[test]
fn bounded_keeps_its_capacity() {
    loom::model(|| {
        let buffer = Arc::new(BoundedBuffer::new(1));
        let producers = [1, 2].map(|item| {
            let buffer = buffer.clone();
            thread::spawn(move || buffer.produce(item))
        });

        assert!(buffer.len() <= 1);
        assert_eq!(buffer.consume() + buffer.consume(), 3);
        for producer in producers {
            producer.join().unwrap();
        }
    });
}
