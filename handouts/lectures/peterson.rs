//! Peterson's lock for two threads, with acquire and release.
//! Each thread raises its own flag, and then reads the other's.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::thread;

static WANTS: [AtomicBool; 2] = [AtomicBool::new(false), AtomicBool::new(false)];
/// The thread that goes first if both want to.
static TURN: AtomicUsize = AtomicUsize::new(0);
static INSIDE: AtomicU32 = AtomicU32::new(0);

fn main() {
    thread::scope(|s| {
        s.spawn(|| visit(0, 1));
        s.spawn(|| visit(1, 0));
    });
}

fn visit(me: usize, other: usize) {
    WANTS[me].store(true, Release);
    TURN.store(other, Release);
    while WANTS[other].load(Acquire) && TURN.load(Acquire) == other {}
    critical_section();
    WANTS[me].store(false, Release);
}

fn critical_section() {
    let others = INSIDE.fetch_add(1, Relaxed);
    assert!(others == 0, "two threads are inside at once");
    INSIDE.fetch_sub(1, Relaxed);
}
