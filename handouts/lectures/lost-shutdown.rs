//! A worker sleeps until it is asked to stop. The request changes the state, and nothing more.

use std::sync::{Condvar, Mutex};
use std::thread;

static MUST_STOP: Mutex<bool> = Mutex::new(false);
static CHANGED: Condvar = Condvar::new();

fn ask_to_stop() {
    let mut must_stop = MUST_STOP.lock().unwrap();
    *must_stop = true;
}

fn main() {
    let worker = thread::spawn(|| {
        let mut must_stop = MUST_STOP.lock().unwrap();
        while !*must_stop {
            must_stop = CHANGED.wait(must_stop).unwrap();
        }
    });
    ask_to_stop();
    worker.join().unwrap();
    println!("the worker has stopped");
}
