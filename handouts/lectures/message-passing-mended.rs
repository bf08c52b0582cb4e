//! The release store and the acquire load make the write happen before the read.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::{hint, thread};

static MESSAGE: AtomicU32 = AtomicU32::new(0);
static READY: AtomicBool = AtomicBool::new(false);

fn main() {
    thread::spawn(|| {
        MESSAGE.store(42, Relaxed);
        READY.store(true, Release);
    });
    while !READY.load(Acquire) {
        hint::spin_loop();
    }
    let message = MESSAGE.load(Relaxed);
    assert!(
        message == 42,
        "the flag is up, and the message is {message}"
    );
    println!("{message}");
}
