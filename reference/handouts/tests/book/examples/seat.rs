//! A load and a store, where one step is needed.

use harness::model::sync::atomic::AtomicUsize;
use harness::{ask, ensure, scope};
use std::sync::atomic::Ordering::SeqCst;

#[derive(Default)]
struct Seat {
    passenger: AtomicUsize, // 0 while it is unsold
}

impl Seat {
    fn book(&self, passenger: usize) -> bool {
        if self.passenger.load(SeqCst) != 0 {
            return false;
        }
        self.passenger.store(passenger, SeqCst);
        true
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Spinlock,
    rule: Some(scoring::Rule::NonAtomicAcquire),
    scenario,
};

fn scenario() {
    let seat = &Seat::default();
    scope(|s| {
        let first = s.spawn("agent", || ask!(seat.book(1)));
        let second = s.spawn("agent", || ask!(seat.book(2)));
        ensure!(first.join() != second.join(), "the seat is sold twice");
    });
}
