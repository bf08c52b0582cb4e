//! Each philosopher takes the fork with the lower number first, so there is no circular wait.

use std::sync::Mutex;
use std::thread;

fn main() {
    let forks = &[Mutex::new(()), Mutex::new(()), Mutex::new(())];
    thread::scope(|s| {
        for seat in 0..3 {
            s.spawn(move || {
                let (left, right) = (seat, (seat + 1) % 3);
                let _first = forks[left.min(right)].lock().unwrap();
                let _second = forks[left.max(right)].lock().unwrap();
                println!("philosopher {seat} eats");
            });
        }
    });
}
