//! The reader takes the lock once, and passes on what it guards.

use std::sync::RwLock;
use std::thread;

static PRICES: RwLock<Vec<u32>> = RwLock::new(Vec::new());

fn total(prices: &[u32]) -> u32 {
    prices.iter().sum()
}

fn main() {
    thread::spawn(|| PRICES.write().unwrap().push(5));
    let prices = PRICES.read().unwrap();
    println!("{} prices, {} in total", prices.len(), total(&prices));
}
