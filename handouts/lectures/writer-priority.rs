//! A reader takes a read lock twice. A waiting writer has priority over new readers.

use std::sync::RwLock;
use std::thread;

static PRICES: RwLock<Vec<u32>> = RwLock::new(Vec::new());

fn total() -> u32 {
    PRICES.read().unwrap().iter().sum()
}

fn main() {
    thread::spawn(|| PRICES.write().unwrap().push(5));
    let prices = PRICES.read().unwrap();
    println!("{} prices, {} in total", prices.len(), total());
}
