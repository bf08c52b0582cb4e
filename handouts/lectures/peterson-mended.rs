//! With `SeqCst`, at least one of the two threads sees the other's flag.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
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
    WANTS[me].store(true, SeqCst);
    TURN.store(other, SeqCst);
    while WANTS[other].load(SeqCst) && TURN.load(SeqCst) == other {}
    critical_section();
    WANTS[me].store(false, SeqCst);
}

fn critical_section() {
    let others = INSIDE.fetch_add(1, Relaxed);
    assert!(others == 0, "two threads are inside at once");
    INSIDE.fetch_sub(1, Relaxed);
}
