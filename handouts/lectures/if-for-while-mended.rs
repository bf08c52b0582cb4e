//! The cook tests the condition again after each wakeup.

use std::sync::{Condvar, Mutex};
use std::thread;

static DEGREES: Mutex<u32> = Mutex::new(20);
static HEATED: Condvar = Condvar::new();

fn main() {
    thread::spawn(|| {
        let mut degrees = DEGREES.lock().unwrap();
        *degrees = 200;
        HEATED.notify_one();
    });
    let mut degrees = DEGREES.lock().unwrap();
    while *degrees < 200 {
        degrees = HEATED.wait(degrees).unwrap();
    }
    assert!(*degrees >= 200, "the cook bakes at {degrees} degrees");
    println!("baked");
}
