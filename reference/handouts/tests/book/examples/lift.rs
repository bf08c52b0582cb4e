//! A condition that is true for a moment only.

use harness::model::sync::{Condvar, Mutex};
use harness::{at_rest, call, scope};

#[derive(Default)]
struct Lift {
    floor: Mutex<usize>,
    moved: Condvar,
}

impl Lift {
    /// Should return once the lift has been to that floor.
    fn wait_at(&self, mine: usize) {
        let mut floor = self.floor.lock().unwrap();
        while *floor != mine {
            floor = self.moved.wait(floor).unwrap();
        }
    }

    fn move_to(&self, next: usize) {
        let mut floor = self.floor.lock().unwrap();
        *floor = next;
        self.moved.notify_all();
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Monitor,
    rule: None,
    scenario,
};

fn scenario() {
    let lift = &Lift::default();
    scope(|s| {
        let passenger = s.spawn("passenger", || call!(lift.wait_at(1)));
        at_rest();
        call!(lift.move_to(1));
        call!(lift.move_to(2));
        at_rest();
        passenger.expect_through("the lift has been to floor 1");
    });
}
