//! A thread waits until a flag is clear, and then sets it. That is meant to be a lock.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::thread;

static BUSY: AtomicBool = AtomicBool::new(false);
static INSIDE: AtomicU32 = AtomicU32::new(0);

fn main() {
    thread::scope(|s| {
        for _ in 0..2 {
            s.spawn(|| {
                while BUSY.load(SeqCst) {}
                BUSY.store(true, SeqCst);
                critical_section();
                BUSY.store(false, SeqCst);
            });
        }
    });
}

fn critical_section() {
    let others = INSIDE.fetch_add(1, Relaxed);
    assert!(others == 0, "two threads are inside at once");
    INSIDE.fetch_sub(1, Relaxed);
}
