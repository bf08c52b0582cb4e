//! Two atomic steps, which do not make one.

use harness::model::sync::Mutex;
use harness::{ask, ensure, scope};

#[derive(Default)]
struct Cinema {
    sold: Mutex<usize>,
}

impl Cinema {
    fn book(&self) -> usize {
        let mut sold = self.sold.lock().unwrap();
        *sold += 1;
        *sold
    }

    /// Should give two seats side by side.
    fn book_two(&self) -> (usize, usize) {
        (self.book(), self.book())
    }
}

pub const EXAMPLE: super::Example = super::Example {
    file: file!(),
    kind: scoring::Kind::Monitor,
    rule: Some(scoring::Rule::SplitCriticalSection),
    scenario,
};

fn scenario() {
    let cinema = &Cinema::default();
    scope(|s| {
        let couple = s.spawn("couple", || ask!(cinema.book_two()));
        s.spawn("stranger", || ask!(cinema.book()));
        let (left, right) = couple.join();
        ensure!(right == left + 1, "a stranger sits between the two");
    });
}
