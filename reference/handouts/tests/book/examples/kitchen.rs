//! A waiter whom no newcomer knows of.

use harness::model::sync::{Condvar, Mutex};
use harness::{at_rest, call, ensure, pass, scope};

#[derive(Default)]
struct Kitchen {
    cooks: Mutex<usize>,
    emptied: Condvar,
}

impl Kitchen {
    fn come(&self) {
        *self.cooks.lock().unwrap() += 1;
    }

    fn go(&self) {
        let mut cooks = self.cooks.lock().unwrap();
        *cooks -= 1;
        if *cooks == 0 {
            self.emptied.notify_all();
        }
    }

    fn mop_when_empty(&self) {
        let cooks = self.cooks.lock().unwrap();
        let _empty = self.emptied.wait_while(cooks, |cooks| *cooks > 0);
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Monitor,
    rule: None,
    scenario,
};

fn scenario() {
    let kitchen = &Kitchen::default();
    scope(|s| {
        call!(kitchen.come());
        let cleaner = s.spawn("cleaner", || call!(kitchen.mop_when_empty()));
        at_rest();
        s.spawn("late cook", || call!(kitchen.come())).join();
        call!(kitchen.go());
        at_rest();
        ensure!(
            cleaner.is_done(),
            "all who came before the cleaner have left, and the cleaner still waits"
        );
        pass()
    })
}
