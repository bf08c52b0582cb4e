//! Two guests wait on one condition variable, and each waits for a different drink.

use std::sync::{Condvar, Mutex};
use std::thread;

static ON_COUNTER: Mutex<Option<Drink>> = Mutex::new(None);
static SERVED: Condvar = Condvar::new();

#[derive(Clone, Copy, PartialEq)]
enum Drink {
    Tea,
    Coffee,
}

fn wait_for(drink: Drink) {
    let mut on_counter = ON_COUNTER.lock().unwrap();
    while *on_counter != Some(drink) {
        on_counter = SERVED.wait(on_counter).unwrap();
    }
}

fn serve(drink: Drink) {
    let mut on_counter = ON_COUNTER.lock().unwrap();
    *on_counter = Some(drink);
    SERVED.notify_one();
}

fn main() {
    let guests =
        [Drink::Tea, Drink::Coffee].map(|drink| (drink, thread::spawn(move || wait_for(drink))));
    for (drink, guest) in guests {
        serve(drink);
        guest.join().unwrap();
    }
}
