//! Each customer has a bell of its own. The customer gets the barber out of the chair, and stays
//! in it until told to go.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};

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
struct Bell {
    rung: Mutex<bool>,
    ringing: Condvar,
}

#[derive(Default)]
struct Line {
    bells: VecDeque<Arc<Bell>>,
    call_stands: bool,
}

pub struct WaitingRoom {
    line: Mutex<Line>,
    chairs: usize,
}

impl WaitingRoom {
    pub fn new(chairs: usize) -> Self {
        assert_ne!(chairs, 0);
        Self {
            line: Mutex::default(),
            chairs,
        }
    }

    pub fn enter(&self) -> Entry {
        let bell = Arc::new(Bell::default());
        {
            let mut line = self.line.lock().unwrap();
            if std::mem::take(&mut line.call_stands) {
                return Entry::MyTurn;
            }
            if line.bells.len() >= self.chairs {
                return Entry::Full;
            }
            line.bells.push_back(Arc::clone(&bell));
        }
        let rung = bell.rung.lock().unwrap();
        drop(bell.ringing.wait_while(rung, |rung| !*rung).unwrap());
        Entry::MyTurn
    }

    pub fn call_next_customer(&self) -> Room {
        let mut line = self.line.lock().unwrap();
        let Some(bell) = line.bells.pop_front() else {
            line.call_stands = true;
            return Room::Empty;
        };
        drop(line);
        *bell.rung.lock().unwrap() = true;
        bell.ringing.notify_one();
        Room::Busy
    }
}

struct Chair {
    state: ChairState,
    expected: bool,
    may_go: bool,
}

pub struct BarberChair {
    chair: Mutex<Chair>,
    changed: Condvar,
}

impl BarberChair {
    pub fn new() -> Self {
        Self {
            chair: Mutex::new(Chair {
                state: ChairState::Empty,
                expected: false,
                may_go: false,
            }),
            changed: Condvar::new(),
        }
    }

    fn when(&self, ready: impl Fn(&Chair) -> bool) -> MutexGuard<'_, Chair> {
        let mut chair = self.chair.lock().unwrap();
        loop {
            if ready(&chair) {
                return chair;
            }
            chair = self.changed.wait(chair).unwrap();
        }
    }

    pub fn nap_in_chair(&self) {
        let mut chair = self.chair.lock().unwrap();
        if chair.state == ChairState::Empty && !chair.expected {
            chair.state = ChairState::BarberInChair;
        }
        drop(chair);
        drop(self.when(|chair| chair.state != ChairState::BarberInChair));
    }

    pub fn wake_barber(&self) {
        let mut chair = self.chair.lock().unwrap();
        chair.expected = true;
        if chair.state == ChairState::BarberInChair {
            chair.state = ChairState::Empty;
            self.changed.notify_all();
        }
    }

    pub fn sit_in_chair(&self) {
        let mut chair = self.when(|chair| chair.state == ChairState::Empty);
        chair.expected = false;
        chair.state = ChairState::LongHairCustomerInChair;
        drop(chair);
        self.changed.notify_all();

        let mut chair = self.when(|chair| chair.may_go);
        chair.may_go = false;
        chair.state = ChairState::Empty;
        self.changed.notify_all();
    }

    pub fn cut_hair(&self) {
        self.when(|chair| chair.state == ChairState::LongHairCustomerInChair)
            .state = ChairState::ShortHairCustomerInChair;
    }

    pub fn tell_customer_done(&self) {
        self.chair.lock().unwrap().may_go = true;
        self.changed.notify_all();
        drop(self.when(|chair| chair.state == ChairState::Empty));
    }

    pub fn state(&self) -> ChairState {
        self.chair.lock().unwrap().state
    }
}
