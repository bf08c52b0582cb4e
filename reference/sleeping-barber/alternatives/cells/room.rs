use std::cell::UnsafeCell;
use std::sync::{Condvar, Mutex, MutexGuard};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    Full,
    MyTurn,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Room {
    Busy,
    Empty,
}

/// A ring of chairs, each with a condition variable.
struct Ring {
    head: usize,
    taken: usize,
    head_is_called: bool,
}

pub struct WaitingRoom {
    lock: Mutex<()>,
    ring: UnsafeCell<Ring>,
    seats: Box<[Condvar]>,
}

// SAFETY: the ring is touched only under the lock.
unsafe impl Sync for WaitingRoom {}

impl WaitingRoom {
    pub fn new(chairs: usize) -> Self {
        assert!(chairs >= 1);
        Self {
            lock: Mutex::new(()),
            ring: UnsafeCell::new(Ring {
                head: 0,
                taken: 0,
                head_is_called: false,
            }),
            seats: (0..chairs).map(|_| Condvar::new()).collect(),
        }
    }

    fn ring<'a>(&'a self, _held: &'a mut MutexGuard<'_, ()>) -> &'a mut Ring {
        // SAFETY: the guard is borrowed for as long as the ring is.
        unsafe { &mut *self.ring.get() }
    }

    fn sit(&self, seat: usize, mut held: MutexGuard<'_, ()>) -> Entry {
        let ring = self.ring(&mut held);
        if ring.head != seat || !ring.head_is_called {
            return self.sit(seat, self.seats[seat].wait(held).unwrap());
        }
        ring.head_is_called = false;
        ring.head = (seat + 1) % self.seats.len();
        ring.taken -= 1;
        Entry::MyTurn
    }

    pub fn enter(&self) -> Entry {
        let mut held = self.lock.lock().unwrap();
        let ring = self.ring(&mut held);
        if ring.taken == self.seats.len() {
            return Entry::Full;
        }
        let seat = (ring.head + ring.taken) % self.seats.len();
        ring.taken += 1;
        self.sit(seat, held)
    }

    pub fn call_next_customer(&self) -> Room {
        let mut held = self.lock.lock().unwrap();
        let ring = self.ring(&mut held);
        ring.head_is_called = true;
        self.seats[ring.head].notify_one();
        [Room::Busy, Room::Empty][usize::from(ring.taken == 0)]
    }
}
