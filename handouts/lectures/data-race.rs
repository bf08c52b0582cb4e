//! Two threads share a plain counter with no lock. Only `unsafe` lets this compile.

use std::thread;

static mut VISITORS: u32 = 0;

fn main() {
    thread::scope(|s| {
        for _ in 0..2 {
            s.spawn(|| unsafe { VISITORS += 1 });
        }
    });
    println!("{}", unsafe { VISITORS });
}
