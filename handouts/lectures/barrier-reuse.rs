//! Two threads meet twice. The last to arrive resets the count for the next round.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::{hint, thread};

const THREADS: usize = 2;
static ARRIVED: AtomicUsize = AtomicUsize::new(0);

fn meet() {
    if ARRIVED.fetch_add(1, SeqCst) + 1 == THREADS {
        ARRIVED.store(0, SeqCst);
    } else {
        while ARRIVED.load(SeqCst) != 0 {
            hint::spin_loop();
        }
    }
}

fn main() {
    thread::scope(|s| {
        for _ in 0..THREADS {
            s.spawn(|| {
                meet();
                meet();
            });
        }
    });
    println!("both rounds are complete");
}
