//! The test and the update are in one critical section.

use std::sync::Mutex;
use std::thread;

static TICKETS: Mutex<i32> = Mutex::new(1);

fn buy(name: &str) {
    let mut tickets = TICKETS.lock().unwrap();
    if *tickets > 0 {
        *tickets -= 1;
        println!("{name} has the ticket");
    }
}

fn main() {
    thread::scope(|s| {
        s.spawn(|| buy("customer 1"));
        s.spawn(|| buy("customer 2"));
    });
    assert!(*TICKETS.lock().unwrap() == 0, "one ticket was sold twice");
}
