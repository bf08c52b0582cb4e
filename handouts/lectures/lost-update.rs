//! Two threads add to a counter. Each loads it, and then stores the new value.

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::thread;

fn main() {
    let counter = AtomicU32::new(0);
    thread::scope(|s| {
        for _ in 0..2 {
            s.spawn(|| {
                let seen = counter.load(SeqCst);
                counter.store(seen + 1, SeqCst);
            });
        }
    });
    let total = counter.load(SeqCst);
    assert!(total == 2, "two threads added 1, and the total is {total}");
    println!("{total}");
}
