//! A signal that is kept, where it should be forgotten.

use super::semaphore::Semaphore;
use harness::{at_rest, call, pass, scope};

#[derive(Default)]
struct SchoolBell {
    rung: Semaphore, // No permits at first.
}

impl SchoolBell {
    fn ring(&self) {
        self.rung.release();
    }

    /// Should return at the next ring.
    fn await_ring(&self) {
        self.rung.acquire();
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Client,
    rule: None,
    scenario,
};

fn scenario() {
    let bell = &SchoolBell::default();
    call!(bell.ring());
    scope(|s| {
        let pupil = s.spawn("pupil", || call!(bell.await_ring()));
        at_rest();
        pupil.expect_asleep("the bell has not rung since the pupil came");
        pass()
    })
}
