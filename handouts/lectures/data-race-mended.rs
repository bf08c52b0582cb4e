//! A mutex orders the two updates, and no `unsafe` is needed.

use std::sync::Mutex;
use std::thread;

static VISITORS: Mutex<u32> = Mutex::new(0);

fn main() {
    thread::scope(|s| {
        for _ in 0..2 {
            s.spawn(|| *VISITORS.lock().unwrap() += 1);
        }
    });
    println!("{}", VISITORS.lock().unwrap());
}
