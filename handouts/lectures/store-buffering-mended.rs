//! `SeqCst` puts all four operations into one order, so one load comes after both stores.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

static X: AtomicU32 = AtomicU32::new(0);
static Y: AtomicU32 = AtomicU32::new(0);

fn main() {
    let other = thread::spawn(|| {
        Y.store(1, SeqCst);
        X.load(SeqCst)
    });
    X.store(1, SeqCst);
    let y = Y.load(SeqCst);
    let x = other.join().unwrap();
    assert!(x == 1 || y == 1, "each thread missed the other's store");
    println!("x = {x}, y = {y}");
}
