//! Callers leave orders, and whoever holds the lock fills the oldest order that can be filled.
//! One macro makes all three buffers.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Condvar, Mutex};

struct Order {
    number: u64,
    wanted: usize,
    bell: Arc<Condvar>,
}

struct Counter<T> {
    stock: VecDeque<T>,
    orders: Vec<Order>,
    filled: BTreeMap<u64, Vec<T>>,
    numbers: u64,
}

impl<T> Counter<T> {
    fn fill(&mut self) {
        while let Some(place) = self
            .orders
            .iter()
            .position(|order| order.wanted <= self.stock.len())
        {
            let order = self.orders.remove(place);
            self.filled
                .insert(order.number, self.stock.drain(..order.wanted).collect());
            order.bell.notify_all();
        }
    }
}

struct Shop<T> {
    counter: Mutex<Counter<T>>,
    /// Without it, each caller brings a bell of its own.
    shared_bell: Option<Arc<Condvar>>,
}

impl<T> Shop<T> {
    fn order(&self, wanted: usize) -> std::vec::IntoIter<T> {
        let bell = self.shared_bell.clone().unwrap_or_default();
        let mut counter = self.counter.lock().unwrap();
        counter.numbers += 1;
        let number = counter.numbers;
        counter.orders.push(Order {
            number,
            wanted,
            bell: bell.clone(),
        });
        counter.fill();
        loop {
            let Some(items) = counter.filled.remove(&number) else {
                counter = bell.wait(counter).unwrap();
                continue;
            };
            return items.into_iter();
        }
    }
}

macro_rules! buffer {
    ($name:ident, $shared_bell:expr) => {
        pub struct $name<T>(Shop<T>);

        impl<T> $name<T> {
            pub fn new() -> Self {
                let counter = Counter {
                    stock: VecDeque::new(),
                    orders: Vec::new(),
                    filled: BTreeMap::new(),
                    numbers: 0,
                };
                Self(Shop {
                    counter: Mutex::new(counter),
                    shared_bell: $shared_bell,
                })
            }

            pub fn produce(&self, item: T) {
                let mut counter = self.0.counter.lock().unwrap();
                counter.stock.push_back(item);
                counter.fill();
            }

            pub fn consume(&self) -> T {
                self.0.order(1).next().unwrap()
            }

            pub fn consume_two(&self) -> (T, T) {
                let mut items = self.0.order(2);
                (items.next().unwrap(), items.next().unwrap())
            }

            pub fn len(&self) -> usize {
                self.0.counter.lock().unwrap().stock.len()
            }
        }
    };
}

buffer!(PairBuffer, None);
buffer!(TwoCondvarBuffer, None);
buffer!(OneCondvarBuffer, Some(Arc::default()));
