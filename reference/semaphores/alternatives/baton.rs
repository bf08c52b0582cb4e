//! A release is handed to one waiter's own monitor. The condition variable guards its count with
//! a semaphore, and its waiters pass the wakeup along until the last one frees the notifier.

use std::cell::UnsafeCell;
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

type Mailbox = Arc<(Mutex<bool>, Condvar)>;

pub struct Semaphore(Mutex<(usize, VecDeque<Mailbox>)>);

impl Semaphore {
    pub fn new(permits: usize) -> Self {
        Self(Mutex::new((permits, VecDeque::new())))
    }

    fn take_or_leave(&self, mailbox: Option<&Mailbox>) -> bool {
        let (permits, line) = &mut *self.0.lock().unwrap();
        let Some(fewer) = permits.checked_sub(1) else {
            line.extend(mailbox.cloned());
            return false;
        };
        *permits = fewer;
        true
    }

    pub fn acquire(&self) {
        let mailbox = Mailbox::default();
        if !self.take_or_leave(Some(&mailbox)) {
            let mut full = mailbox.0.lock().unwrap();
            while !*full {
                full = mailbox.1.wait_timeout(full, Duration::from_secs(60)).unwrap().0;
            }
        }
    }

    pub fn try_acquire(&self) -> bool {
        self.take_or_leave(None)
    }

    pub fn release(&self) {
        let (permits, line) = &mut *self.0.lock().unwrap();
        match line.pop_front() {
            Some(mailbox) => {
                *mailbox.0.lock().unwrap() = true;
                mailbox.1.notify_one();
            }
            None => *permits += 1,
        }
    }
}

#[derive(Default)]
struct Counts {
    waiting: usize,
    to_wake: usize,
}

pub struct SemCondvar {
    guard: Semaphore,
    counts: UnsafeCell<Counts>,
    baton: Semaphore,
    done: Semaphore,
}

unsafe impl Sync for SemCondvar {}

impl SemCondvar {
    pub fn new() -> Self {
        let [guard, baton, done] = [1, 0, 0].map(Semaphore::new);
        Self { guard, counts: UnsafeCell::default(), baton, done }
    }

    pub fn wait(&self, lock: &Semaphore) {
        // The lock may go first, since a notifier needs the guard.
        self.guard.acquire();
        lock.release();
        unsafe { (*self.counts.get()).waiting += 1 };
        self.guard.release();
        self.baton.acquire();
        self.pass_on();
        lock.acquire();
    }

    /// The notifier's hold on the guard goes with the baton.
    fn pass_on(&self) {
        let counts = unsafe { &mut *self.counts.get() };
        if counts.to_wake > 0 && counts.waiting > 0 {
            counts.to_wake -= 1;
            counts.waiting -= 1;
            self.baton.release();
        } else {
            self.done.release();
        }
    }

    fn wake(&self, most: usize) {
        self.guard.acquire();
        unsafe { (*self.counts.get()).to_wake = most };
        self.pass_on();
        self.done.acquire();
        self.guard.release();
    }

    pub fn notify_one(&self) {
        self.wake(1);
    }

    pub fn notify_all(&self) {
        self.wake(usize::MAX);
    }
}
