//! A semaphore for the examples to use. No page shows it.

use harness::model::sync::{Condvar, Mutex};
use harness::note;

#[derive(Default)]
pub struct Semaphore(Mutex<usize>, Condvar);

impl Semaphore {
    pub fn acquire(&self) {
        let permits = self.0.lock().unwrap();
        *self.1.wait_while(permits, |permits| *permits == 0).unwrap() -= 1;
        note!("takes a permit");
    }

    pub fn release(&self) {
        *self.0.lock().unwrap() += 1;
        note!("adds a permit");
        self.1.notify_one();
    }
}
