//! One wakeup, for waiters who want different things.

use harness::model::sync::{Condvar, Mutex};
use harness::{at_rest, call, pass, scope};

#[derive(Default)]
struct Oven {
    degrees: Mutex<usize>,
    heated: Condvar,
}

impl Oven {
    fn wait_for(&self, wanted: usize) {
        let mut degrees = self.degrees.lock().unwrap();
        while *degrees < wanted {
            degrees = self.heated.wait(degrees).unwrap();
        }
    }

    fn set(&self, new: usize) {
        let mut degrees = self.degrees.lock().unwrap();
        *degrees = new;
        self.heated.notify_one();
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Monitor,
    rule: Some(scoring::Rule::SignalNotBroadcast),
    scenario,
};

fn scenario() {
    let oven = &Oven::default();
    scope(|s| {
        s.spawn("roaster", || call!(oven.wait_for(220)));
        let baker = s.spawn("baker", || call!(oven.wait_for(180)));
        at_rest();
        call!(oven.set(180));
        at_rest();
        baker.expect_through("the oven is at 180");
        pass()
    })
}
