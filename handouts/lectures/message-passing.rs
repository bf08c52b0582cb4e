//! One thread writes a message, and then raises a flag. The other waits for that flag.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::{hint, thread};

static MESSAGE: AtomicU32 = AtomicU32::new(0);
static READY: AtomicBool = AtomicBool::new(false);

fn main() {
    thread::spawn(|| {
        MESSAGE.store(42, Relaxed);
        READY.store(true, Relaxed);
    });
    while !READY.load(Relaxed) {
        hint::spin_loop();
    }
    let message = MESSAGE.load(Relaxed);
    assert!(
        message == 42,
        "the flag is up, and the message is {message}"
    );
    println!("{message}");
}
