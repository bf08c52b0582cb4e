//! parking_lot. A called customer keeps its chair until it has the lock again. The barber empties
//! his chair himself, so one customer may still be leaving when the next sits down.

use parking_lot::{Condvar, Mutex};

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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChairState {
    Empty,
    BarberInChair,
    LongHairCustomerInChair,
    ShortHairCustomerInChair,
}

#[derive(Default)]
struct Counts {
    occupied: usize,
    next_ticket: u32,
    now_serving: u32,
}

pub struct WaitingRoom {
    counts: Mutex<Counts>,
    chairs: usize,
    call: Condvar,
}

impl WaitingRoom {
    pub fn new(chairs: usize) -> Self {
        if chairs == 0 {
            panic!("no chairs");
        }
        Self {
            counts: Mutex::default(),
            chairs,
            call: Condvar::new(),
        }
    }

    pub fn enter(&self) -> Entry {
        let mut counts = self.counts.lock();
        if counts.occupied == self.chairs {
            return Entry::Full;
        }
        counts.occupied += 1;
        counts.next_ticket += 1;
        let ticket = counts.next_ticket;
        self.call
            .wait_while(&mut counts, |counts| counts.now_serving != ticket);
        counts.occupied -= 1;
        Entry::MyTurn
    }

    pub fn call_next_customer(&self) -> Room {
        let occupied = {
            let mut counts = self.counts.lock();
            counts.now_serving += 1;
            counts.occupied
        };
        self.call.notify_all();
        if occupied > 0 {
            Room::Busy
        } else {
            Room::Empty
        }
    }
}

struct Tally {
    state: ChairState,
    wakes: u64,
    served: u64,
}

pub struct BarberChair {
    tally: Mutex<Tally>,
    for_barber: Condvar,
    for_customers: Condvar,
}

impl BarberChair {
    pub const fn new() -> Self {
        Self {
            tally: Mutex::new(Tally {
                state: ChairState::Empty,
                wakes: 0,
                served: 0,
            }),
            for_barber: Condvar::new(),
            for_customers: Condvar::new(),
        }
    }

    pub fn nap_in_chair(&self) {
        let mut tally = self.tally.lock();
        while tally.wakes == tally.served {
            tally.state = ChairState::BarberInChair;
            self.for_barber.wait(&mut tally);
            tally.state = ChairState::Empty;
            self.for_customers.notify_all();
        }
    }

    pub fn wake_barber(&self) {
        self.tally.lock().wakes += 1;
        self.for_barber.notify_one();
    }

    pub fn sit_in_chair(&self) {
        let mut tally = self.tally.lock();
        self.for_customers
            .wait_while(&mut tally, |tally| tally.state != ChairState::Empty);
        self.for_barber.notify_one();
        tally.state = ChairState::LongHairCustomerInChair;
        let before = tally.served;
        while tally.served == before {
            self.for_customers.wait(&mut tally);
        }
    }

    pub fn cut_hair(&self) {
        let mut tally = self.tally.lock();
        while !matches!(tally.state, ChairState::LongHairCustomerInChair) {
            self.for_barber.wait(&mut tally);
        }
        tally.state = ChairState::ShortHairCustomerInChair;
    }

    pub fn tell_customer_done(&self) {
        let mut tally = self.tally.lock();
        tally.state = ChairState::Empty;
        tally.served += 1;
        self.for_customers.notify_all();
    }

    pub fn state(&self) -> ChairState {
        self.tally.lock().state
    }
}
