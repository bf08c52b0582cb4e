//! The flag is inside the mutex, so it cannot change between the test and the wait.

use std::sync::{Condvar, Mutex};
use std::thread;

static READY: Mutex<bool> = Mutex::new(false);
static CHANGED: Condvar = Condvar::new();

fn main() {
    thread::spawn(|| {
        let mut ready = READY.lock().unwrap();
        *ready = true;
        CHANGED.notify_one();
    });
    let mut ready = READY.lock().unwrap();
    while !*ready {
        ready = CHANGED.wait(ready).unwrap();
    }
    println!("ready");
}
