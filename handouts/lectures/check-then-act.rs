//! Two customers want the last ticket. Each tests under the lock, and then buys under the lock.

use std::sync::Mutex;
use std::thread;

static TICKETS: Mutex<i32> = Mutex::new(1);

fn buy(name: &str) {
    let is_left = *TICKETS.lock().unwrap() > 0;
    if is_left {
        *TICKETS.lock().unwrap() -= 1;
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
