//! A sleeper who says so only after looking.

use harness::model::sync::{Mutex, atomic::AtomicBool};
use harness::model::thread::{self, Thread};
use harness::{call, scope};
use std::sync::atomic::Ordering::SeqCst;

#[derive(Default)]
struct Porch {
    pizza: AtomicBool,
    sleeper: Mutex<Option<Thread>>,
}

impl Porch {
    fn await_pizza(&self) {
        while !self.pizza.load(SeqCst) {
            *self.sleeper.lock().unwrap() = Some(thread::current());
            thread::park();
        }
    }

    fn deliver(&self) {
        self.pizza.store(true, SeqCst);
        if let Some(sleeper) = self.sleeper.lock().unwrap().take() {
            sleeper.unpark();
        }
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Lock,
    rule: Some(scoring::Rule::MissingNotify),
    scenario,
};

fn scenario() {
    let porch = &Porch::default();
    scope(|s| {
        s.spawn("customer", || call!(porch.await_pizza()));
        s.spawn("courier", || call!(porch.deliver()));
    });
}
