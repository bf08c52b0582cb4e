//! A flag that orders nothing.

use harness::model::sync::atomic::{AtomicBool, AtomicUsize};
use harness::{ask, call, ensure, scope};
use std::sync::atomic::Ordering::Relaxed;

#[derive(Default)]
struct Notice {
    room: AtomicUsize,
    posted: AtomicBool,
}

impl Notice {
    fn post(&self, room: usize) {
        self.room.store(room, Relaxed);
        self.posted.store(true, Relaxed);
    }

    fn read(&self) -> Option<usize> {
        let posted = self.posted.load(Relaxed);
        posted.then(|| self.room.load(Relaxed))
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Spinlock,
    rule: Some(scoring::Rule::WeakOrdering),
    scenario,
};

fn scenario() {
    let notice = &Notice::default();
    scope(|s| {
        s.spawn("teacher", || call!(notice.post(12)));
        let room = s.spawn("student", || ask!(notice.read())).join();
        ensure!(
            room != Some(0),
            "the student sees the notice, and not the room"
        );
    });
}
