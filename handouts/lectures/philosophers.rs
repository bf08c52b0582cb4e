//! Three philosophers share three forks. Each takes the left fork, and then the right one.

use std::sync::Mutex;
use std::thread;

fn main() {
    let forks = &[Mutex::new(()), Mutex::new(()), Mutex::new(())];
    thread::scope(|s| {
        for seat in 0..3 {
            s.spawn(move || {
                let (left, right) = (seat, (seat + 1) % 3);
                let _first = forks[left].lock().unwrap();
                let _second = forks[right].lock().unwrap();
                println!("philosopher {seat} eats");
            });
        }
    });
}
