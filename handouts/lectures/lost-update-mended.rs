//! `fetch_add` loads and stores in one atomic step, so no update is lost.

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::thread;

fn main() {
    let counter = AtomicU32::new(0);
    thread::scope(|s| {
        for _ in 0..2 {
            s.spawn(|| {
                counter.fetch_add(1, SeqCst);
            });
        }
    });
    let total = counter.load(SeqCst);
    assert!(total == 2, "two threads added 1, and the total is {total}");
    println!("{total}");
}
