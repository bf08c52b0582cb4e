//! A wakeup that is taken for a promise.

use harness::model::sync::{Condvar, Mutex};
use harness::{ask, at_rest, call, ensure, pass, scope};

#[derive(Default)]
struct Oven {
    degrees: Mutex<usize>,
    heated: Condvar,
}

impl Oven {
    /// Waits for a hot oven, and gives the temperature at which it baked.
    fn bake(&self) -> usize {
        let mut degrees = self.degrees.lock().unwrap();
        if *degrees < 200 {
            degrees = self.heated.wait(degrees).unwrap();
        }
        std::mem::replace(&mut *degrees, 20) // Baking uses up the heat.
    }

    fn heat(&self) {
        let mut degrees = self.degrees.lock().unwrap();
        *degrees = 220;
        self.heated.notify_one();
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Monitor,
    rule: Some(scoring::Rule::WaitNotInLoop),
    scenario,
};

fn scenario() {
    let oven = &Oven::default();
    let cook = || ensure!(ask!(oven.bake()) >= 200, "a cook bakes in a cold oven");
    scope(|s| {
        s.spawn("cook", cook);
        at_rest();
        s.spawn("cook", cook);
        call!(oven.heat());
        at_rest();
        pass()
    })
}
