//! parking_lot. A producer wakes one sleeper, and each caller that leaves wakes the next. The
//! pair buffer packs its pairs as the items come.

use parking_lot::{Condvar, Mutex, MutexGuard};
use std::collections::LinkedList;

pub struct PairBuffer<T> {
    state: Mutex<(LinkedList<(T, T)>, Option<T>)>,
    packed: Condvar,
}

impl<T> PairBuffer<T> {
    pub const fn new() -> Self {
        Self {
            state: Mutex::new((LinkedList::new(), None)),
            packed: Condvar::new(),
        }
    }

    pub fn produce(&self, item: T) {
        let mut state = self.state.lock();
        match state.1.take() {
            None => state.1 = Some(item),
            Some(older) => {
                if state.0.is_empty() {
                    self.packed.notify_one();
                }
                state.0.push_back((older, item));
            }
        }
    }

    pub fn consume_two(&self) -> (T, T) {
        let mut state = self.state.lock();
        self.packed
            .wait_while(&mut state, |state| state.0.is_empty());
        let pair = state.0.pop_front().unwrap();
        if !state.0.is_empty() {
            self.packed.notify_one();
        }
        pair
    }

    pub fn len(&self) -> usize {
        let state = self.state.lock();
        2 * state.0.len() + state.1.iter().count()
    }
}

struct Queue<T> {
    items: LinkedList<T>,
    /// How many callers want one item, and how many two.
    callers: [usize; 2],
}

impl<T> Queue<T> {
    fn new() -> Mutex<Self> {
        Mutex::new(Self {
            items: LinkedList::new(),
            callers: [0; 2],
        })
    }

    fn pop(&mut self) -> T {
        self.items.pop_front().unwrap()
    }
}

pub struct TwoCondvarBuffer<T> {
    queue: Mutex<Queue<T>>,
    enough: [Condvar; 2],
}

impl<T> TwoCondvarBuffer<T> {
    pub fn new() -> Self {
        Self {
            queue: Queue::new(),
            enough: [Condvar::new(), Condvar::new()],
        }
    }

    /// Pairs go first.
    fn pass_on(&self, queue: &Queue<T>) {
        if queue.items.len() > 1 && queue.callers[1] > 0 {
            self.enough[1].notify_one();
        } else if !queue.items.is_empty() && queue.callers[0] > 0 {
            self.enough[0].notify_one();
        }
    }

    fn take<R>(&self, kind: usize, pop: fn(&mut Queue<T>) -> R) -> R {
        let mut queue = self.queue.lock();
        queue.callers[kind] += 1;
        while queue.items.len() <= kind {
            self.enough[kind].wait(&mut queue);
        }
        queue.callers[kind] -= 1;
        let taken = pop(&mut queue);
        self.pass_on(&queue);
        taken
    }

    pub fn produce(&self, item: T) {
        let mut queue = self.queue.lock();
        queue.items.push_back(item);
        self.pass_on(&queue);
    }

    pub fn consume(&self) -> T {
        self.take(0, Queue::pop)
    }

    pub fn consume_two(&self) -> (T, T) {
        self.take(1, |queue| (queue.pop(), queue.pop()))
    }

    pub fn len(&self) -> usize {
        self.queue.lock().items.len()
    }
}

pub struct OneCondvarBuffer<T> {
    queue: Mutex<Queue<T>>,
    grown: Condvar,
}

impl<T> OneCondvarBuffer<T> {
    pub fn new() -> Self {
        Self {
            queue: Queue::new(),
            grown: Condvar::new(),
        }
    }

    fn with_more_than(&self, count: usize) -> MutexGuard<'_, Queue<T>> {
        let mut queue = self.queue.lock();
        while queue.items.len() <= count {
            queue.callers[count] += 1;
            self.grown.wait(&mut queue);
            queue.callers[count] -= 1;
        }
        queue
    }

    /// One wakeup is enough while all the sleepers are of one kind.
    pub fn produce(&self, item: T) {
        let mut queue = self.queue.lock();
        queue.items.push_back(item);
        if queue.callers.contains(&0) {
            self.grown.notify_one();
        } else {
            self.grown.notify_all();
        }
    }

    pub fn consume(&self) -> T {
        self.with_more_than(0).pop()
    }

    pub fn consume_two(&self) -> (T, T) {
        let mut queue = self.with_more_than(1);
        (queue.pop(), queue.pop())
    }

    pub fn len(&self) -> usize {
        self.queue.lock().items.len()
    }
}
