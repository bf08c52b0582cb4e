use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::Duration;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChairState {
    Empty,
    BarberInChair,
    LongHairCustomerInChair,
    ShortHairCustomerInChair,
}

use ChairState::*;

/// Only two threads are ever here, so one `notify_one` always reaches the other.
pub struct BarberChair {
    lock: Mutex<()>,
    state: AtomicU8,
    knocked: AtomicBool,
    other: Condvar,
}

type Held<'a> = MutexGuard<'a, ()>;

impl BarberChair {
    pub fn new() -> Self {
        Self {
            lock: Mutex::new(()),
            state: AtomicU8::new(Empty as u8),
            knocked: AtomicBool::new(false),
            other: Condvar::new(),
        }
    }

    fn hold(&self) -> Held<'_> {
        self.lock
            .lock()
            .unwrap_or_else(|poison| poison.into_inner())
    }

    fn set(&self, _held: &Held, state: ChairState) {
        self.state.store(state as u8, Relaxed);
        self.other.notify_one();
    }

    fn doze<'a>(&self, held: Held<'a>) -> Held<'a> {
        self.other
            .wait_timeout(held, Duration::from_secs(5))
            .unwrap()
            .0
    }

    fn until<'a>(&self, mut held: Held<'a>, state: ChairState) -> Held<'a> {
        while self.state.load(Relaxed) != state as u8 {
            held = self.doze(held);
        }
        held
    }

    pub fn nap_in_chair(&self) {
        let mut held = self.hold();
        if !self.knocked.load(Relaxed) {
            self.state.store(BarberInChair as u8, Relaxed);
            loop {
                held = self.doze(held);
                if self.knocked.load(Relaxed) {
                    break;
                }
            }
            self.set(&held, Empty);
        }
    }

    pub fn wake_barber(&self) {
        let _held = self.hold();
        self.knocked.store(true, Relaxed);
        self.other.notify_one();
    }

    pub fn sit_in_chair(&self) {
        let held = self.until(self.hold(), Empty);
        self.set(&held, LongHairCustomerInChair);
        let held = self.until(held, ShortHairCustomerInChair);
        self.set(&held, Empty);
    }

    /// It waits for the customer to leave, too.
    pub fn cut_hair(&self) {
        let held = self.until(self.hold(), LongHairCustomerInChair);
        self.set(&held, ShortHairCustomerInChair);
        drop(self.until(held, Empty));
    }

    pub fn tell_customer_done(&self) {
        let _held = self.hold();
        self.knocked.store(false, Relaxed);
    }

    pub fn state(&self) -> ChairState {
        let _held = self.hold();
        [
            Empty,
            BarberInChair,
            LongHairCustomerInChair,
            ShortHairCustomerInChair,
        ][usize::from(self.state.load(Relaxed))]
    }
}
