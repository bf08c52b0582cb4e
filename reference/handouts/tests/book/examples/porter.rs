//! A look into one monitor, and a sleep in another.

use harness::model::sync::{Condvar, Mutex};
use harness::{call, scope};

#[derive(Default)]
struct Hotel {
    guests: Mutex<usize>,
    porter_asleep: Mutex<bool>,
    bell: Condvar,
}

impl Hotel {
    fn nap_if_quiet(&self) {
        if *self.guests.lock().unwrap() == 0 {
            let mut asleep = self.porter_asleep.lock().unwrap();
            *asleep = true;
            drop(self.bell.wait_while(asleep, |asleep| *asleep));
        }
    }

    fn arrive(&self) {
        *self.guests.lock().unwrap() += 1;
        *self.porter_asleep.lock().unwrap() = false;
        self.bell.notify_one();
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Monitor,
    rule: None,
    scenario,
};

fn scenario() {
    let hotel = &Hotel::default();
    scope(|s| {
        s.spawn("porter", || call!(hotel.nap_if_quiet()));
        s.spawn("guest", || call!(hotel.arrive()));
    });
}
