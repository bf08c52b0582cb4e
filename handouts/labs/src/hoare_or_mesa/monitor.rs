//! A monitor around one number, with one condition, simulated inside the model.
//!
//! The two meanings differ in [`Inside::signal`] alone.

use harness::{Counter, Gate, note};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

#[derive(Debug, Clone, Copy)]
pub enum Signalling {
    /// The signaller hands the monitor to the waiter, and gets it back when that leaves.
    Hoare,
    /// The signaller goes on, and the waiter lines up at the door like anybody else.
    Mesa,
}

/// Where a thread stands until the monitor is handed to it.
type Place = Arc<Gate>;

#[derive(Default)]
struct Rooms {
    value: u32,
    occupied: bool,
    at_door: VecDeque<Place>,
    waiting: VecDeque<Place>,
    /// Signallers who stepped aside. They come before those at the door.
    aside: Vec<Place>,
}

pub struct Monitor {
    signalling: Signalling,
    rooms: Mutex<Rooms>,
    entries: Counter,
}

/// Leaves the monitor when it is dropped.
pub struct Inside<'a>(&'a Monitor);

impl Monitor {
    pub fn new(signalling: Signalling, value: u32) -> Self {
        Self {
            signalling,
            rooms: Mutex::new(Rooms {
                value,
                ..Rooms::default()
            }),
            entries: Counter::default(),
        }
    }

    pub fn enter(&self) -> Inside<'_> {
        if std::mem::replace(&mut self.step().occupied, true) {
            let place = Place::default();
            self.rooms().at_door.push_back(place.clone());
            note!("lines up at the door");
            place.pass();
        }
        note!("enters");
        Inside(self)
    }

    /// Lets the search run other threads first.
    fn step(&self) -> MutexGuard<'_, Rooms> {
        self.entries.add(1);
        self.rooms()
    }

    fn rooms(&self) -> MutexGuard<'_, Rooms> {
        self.rooms.lock().expect("never held in a panic")
    }

    fn admit_next(&self) {
        let mut rooms = self.step();
        let next = rooms.aside.pop().or_else(|| rooms.at_door.pop_front());
        rooms.occupied = next.is_some();
        drop(rooms);
        if let Some(place) = next {
            place.open();
        }
    }
}

impl Inside<'_> {
    pub fn get(&self) -> u32 {
        self.0.rooms().value
    }

    pub fn set(&self, value: u32) {
        self.0.rooms().value = value;
    }

    pub fn wait(&self) {
        let place = Place::default();
        self.0.rooms().waiting.push_back(place.clone());
        note!("waits");
        self.0.admit_next();
        place.pass();
        note!("is back from its wait");
    }

    pub fn signal(&self) {
        let Some(waiter) = self.0.step().waiting.pop_front() else {
            note!("signals: nobody");
            return;
        };
        match self.0.signalling {
            Signalling::Hoare => {
                note!("signals, and steps aside");
                let place = Place::default();
                self.0.rooms().aside.push(place.clone());
                waiter.open();
                place.pass();
            }
            Signalling::Mesa => {
                note!("signals: the waiter lines up");
                self.0.rooms().at_door.push_back(waiter);
            }
        }
    }
}

impl Drop for Inside<'_> {
    fn drop(&mut self) {
        note!("leaves");
        self.0.admit_next();
    }
}
