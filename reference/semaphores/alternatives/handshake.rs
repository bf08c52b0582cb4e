//! A semaphore that serves in order, and waits in two places. All waiters share one semaphore,
//! and a notifier stays until they have taken their wakeups. The caller's lock guards the count.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex};

struct Line {
    permits: usize,
    drawn: u64,
    served: u64,
}

pub struct Semaphore {
    line: Mutex<Line>,
    moved: Condvar,
    released: Condvar,
}

impl Semaphore {
    pub const fn new(permits: usize) -> Self {
        let line = Mutex::new(Line { permits, drawn: 0, served: 0 });
        Self { line, moved: Condvar::new(), released: Condvar::new() }
    }

    pub fn acquire(&self) {
        let mut line = self.line.lock().unwrap();
        let ticket = line.drawn;
        line.drawn += 1;
        line = self.moved.wait_while(line, |line| line.served < ticket).unwrap();
        line = self.released.wait_while(line, |line| line.permits == 0).unwrap();
        line.permits -= 1;
        line.served += 1;
        self.moved.notify_all();
    }

    pub fn try_acquire(&self) -> bool {
        let mut line = self.line.lock().unwrap();
        let spare = line.permits as u64 > line.drawn - line.served;
        line.permits -= usize::from(spare);
        spare
    }

    pub fn release(&self) {
        self.line.lock().unwrap().permits += 1;
        self.released.notify_one();
    }
}

pub struct SemCondvar {
    waiting: AtomicUsize,
    wakeups: Semaphore,
    taken: Semaphore,
}

impl SemCondvar {
    pub const fn new() -> Self {
        Self { waiting: AtomicUsize::new(0), wakeups: Semaphore::new(0), taken: Semaphore::new(0) }
    }

    pub fn wait(&self, lock: &Semaphore) {
        self.waiting.store(self.waiting.load(Relaxed) + 1, Relaxed);
        lock.release();
        self.wakeups.acquire();
        self.taken.release();
        lock.acquire();
    }

    fn wake(&self, most: usize) {
        let count = self.waiting.load(Relaxed).min(most);
        self.waiting.fetch_sub(count, Relaxed);
        (0..count).for_each(|_| self.wakeups.release());
        (0..count).for_each(|_| self.taken.acquire());
    }

    pub fn notify_one(&self) {
        self.wake(1);
    }

    pub fn notify_all(&self) {
        self.wake(usize::MAX);
    }
}
