//! A count of the work that waits, which leaves out the work in hand.

use harness::model::sync::{Condvar, Mutex};
use harness::{Counter, call, ensure, note, scope};

struct Sink {
    dirty: Mutex<usize>,
    emptied: Condvar,
}

impl Sink {
    fn wash_one(&self, scrub: impl FnOnce()) {
        *self.dirty.lock().unwrap() -= 1;
        scrub();
        self.emptied.notify_all();
    }

    /// Waits until all the plates are clean.
    fn close_up(&self) {
        let mut dirty = self.dirty.lock().unwrap();
        while *dirty > 0 {
            dirty = self.emptied.wait(dirty).unwrap();
        }
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Client,
    rule: None,
    scenario,
};

fn scenario() {
    let sink = &Sink {
        dirty: Mutex::new(1),
        emptied: Condvar::new(),
    };
    let clean = &Counter::default();
    let scrub = || {
        clean.add(1);
        note!("has a clean plate");
    };
    scope(|s| {
        s.spawn("cook", || call!(sink.wash_one(scrub)));
        call!(sink.close_up());
        ensure!(
            clean.get() == 1,
            "the kitchen closes while a plate is dirty"
        );
    });
}
