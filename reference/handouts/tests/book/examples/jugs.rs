//! Two locks, taken in the order of the arguments.

use harness::model::sync::Mutex;
use harness::{call, scope};

struct Jugs([Mutex<usize>; 2]);

impl Jugs {
    fn pour(&self, from: usize, to: usize) {
        let mut from = self.0[from].lock().unwrap();
        let mut to = self.0[to].lock().unwrap();
        *to += std::mem::take(&mut *from);
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Monitor,
    rule: Some(scoring::Rule::LockOrder),
    scenario,
};

fn scenario() {
    let jugs = &Jugs([Mutex::new(1), Mutex::new(1)]);
    scope(|s| {
        s.spawn("cook", || call!(jugs.pour(0, 1)));
        s.spawn("cook", || call!(jugs.pour(1, 0)));
    });
}
