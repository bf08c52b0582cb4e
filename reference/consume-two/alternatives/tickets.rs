//! Callers of one kind are served in the order of their tickets. Every change is a broadcast, sent
//! after the unlock, and the pair buffer is just another buffer.

use std::sync::{Condvar, Mutex};

#[derive(Default, Clone, Copy)]
struct Line {
    drawn: u64,
    served: u64,
}

struct State<T> {
    items: Vec<T>,
    lines: [Line; 2],
}

pub struct Buffer<T, const CONDVARS: usize> {
    state: Mutex<State<T>>,
    changed: [Condvar; CONDVARS],
}

pub type PairBuffer<T> = Buffer<T, 1>;
pub type TwoCondvarBuffer<T> = Buffer<T, 2>;
pub type OneCondvarBuffer<T> = Buffer<T, 1>;

impl<T, const CONDVARS: usize> Buffer<T, CONDVARS> {
    pub fn new() -> Self {
        Self {
            state: Mutex::new(State {
                items: Vec::new(),
                lines: Default::default(),
            }),
            changed: std::array::from_fn(|_| Condvar::new()),
        }
    }

    pub fn produce(&self, item: T) {
        self.state.lock().unwrap().items.push(item);
        self.changed.iter().for_each(|changed| changed.notify_all());
    }

    fn take<const N: usize>(&self) -> [T; N] {
        let changed = &self.changed[N % CONDVARS];
        let mut state = self.state.lock().unwrap();
        let ticket = state.lines[N - 1].drawn;
        state.lines[N - 1].drawn += 1;
        let mut state = changed
            .wait_while(state, |state| {
                state.lines[N - 1].served != ticket || state.items.len() < N
            })
            .unwrap();
        state.lines[N - 1].served += 1;
        let taken = std::array::from_fn(|_| state.items.remove(0));
        drop(state);
        changed.notify_all();
        taken
    }

    pub fn consume(&self) -> T {
        let [item] = self.take();
        item
    }

    pub fn consume_two(&self) -> (T, T) {
        self.take::<2>().into()
    }

    pub fn len(&self) -> usize {
        self.state.lock().unwrap().items.len()
    }
}
