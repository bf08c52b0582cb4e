//! Each thread stores to one atomic, and then loads the other. Can both loads return 0?

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::thread;

static X: AtomicU32 = AtomicU32::new(0);
static Y: AtomicU32 = AtomicU32::new(0);

fn main() {
    let other = thread::spawn(|| {
        Y.store(1, Release);
        X.load(Acquire)
    });
    X.store(1, Release);
    let y = Y.load(Acquire);
    let x = other.join().unwrap();
    assert!(x == 1 || y == 1, "each thread missed the other's store");
    println!("x = {x}, y = {y}");
}
