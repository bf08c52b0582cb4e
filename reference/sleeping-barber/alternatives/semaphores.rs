//! The textbook's way, with hand-written semaphores. The state is kept only so that it can be shown.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex};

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
struct Semaphore(Mutex<usize>, Condvar);

impl Semaphore {
    fn up(&self) {
        *self.0.lock().unwrap() += 1;
        self.1.notify_one();
    }

    fn down(&self) {
        let mut permits = self.0.lock().unwrap();
        while *permits == 0 {
            permits = self.1.wait(permits).unwrap();
        }
        *permits -= 1;
    }
}

/// `None` while a call stands.
pub struct WaitingRoom(Mutex<Option<VecDeque<Arc<Semaphore>>>>, usize);

impl WaitingRoom {
    pub fn new(chairs: usize) -> Self {
        let chairs = std::num::NonZeroUsize::new(chairs).expect("at least one chair");
        Self(Mutex::new(Some(VecDeque::new())), chairs.get())
    }

    pub fn enter(&self) -> Entry {
        let turn = Arc::new(Semaphore::default());
        match &mut *self.0.lock().unwrap() {
            Some(line) if line.len() == self.1 => return Entry::Full,
            Some(line) => line.push_back(turn.clone()),
            standing => {
                *standing = Some(VecDeque::new());
                turn.up();
            }
        }
        turn.down();
        Entry::MyTurn
    }

    pub fn call_next_customer(&self) -> Room {
        let mut line = self.0.lock().unwrap();
        match line.as_mut().and_then(VecDeque::pop_front) {
            Some(turn) => {
                turn.up();
                Room::Busy
            }
            None => {
                *line = None;
                Room::Empty
            }
        }
    }
}

pub struct BarberChair {
    /// The state, and whether a customer is between its wake and its leaving.
    shown: Mutex<(ChairState, bool)>,
    alarm: Semaphore,
    barber_is_up: Semaphore,
    seated: Semaphore,
    finished: Semaphore,
    gone: Semaphore,
}

impl BarberChair {
    pub fn new() -> Self {
        Self {
            shown: Mutex::new((ChairState::Empty, false)),
            alarm: Semaphore::default(),
            barber_is_up: Semaphore::default(),
            seated: Semaphore::default(),
            finished: Semaphore::default(),
            gone: Semaphore::default(),
        }
    }

    fn show(&self, state: ChairState) {
        self.shown.lock().unwrap().0 = state;
    }

    pub fn nap_in_chair(&self) {
        match &mut *self.shown.lock().unwrap() {
            (_, true) => return,
            (state, false) => *state = ChairState::BarberInChair,
        }
        self.alarm.down();
        self.show(ChairState::Empty);
        self.barber_is_up.up();
    }

    /// It waits for the barber to get up.
    pub fn wake_barber(&self) {
        let mut shown = self.shown.lock().unwrap();
        shown.1 = true;
        let asleep = shown.0 == ChairState::BarberInChair;
        drop(shown);
        if asleep {
            self.alarm.up();
            self.barber_is_up.down();
        }
    }

    pub fn sit_in_chair(&self) {
        self.show(ChairState::LongHairCustomerInChair);
        self.seated.up();
        self.finished.down();
        *self.shown.lock().unwrap() = (ChairState::Empty, false);
        self.gone.up();
    }

    pub fn cut_hair(&self) {
        self.seated.down();
        self.show(ChairState::ShortHairCustomerInChair);
    }

    pub fn tell_customer_done(&self) {
        self.finished.up();
        self.gone.down();
    }

    pub fn state(&self) -> ChairState {
        self.shown.lock().unwrap().0
    }
}
