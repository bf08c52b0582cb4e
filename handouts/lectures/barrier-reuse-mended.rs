//! Each round has its own count, so nothing has to be reset.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::{hint, thread};

const THREADS: usize = 2;
static ARRIVED: [AtomicUsize; 2] = [AtomicUsize::new(0), AtomicUsize::new(0)];

fn meet(round: usize) {
    ARRIVED[round].fetch_add(1, SeqCst);
    while ARRIVED[round].load(SeqCst) < THREADS {
        hint::spin_loop();
    }
}

fn main() {
    thread::scope(|s| {
        for _ in 0..THREADS {
            s.spawn(|| {
                meet(0);
                meet(1);
            });
        }
    });
    println!("both rounds are complete");
}
