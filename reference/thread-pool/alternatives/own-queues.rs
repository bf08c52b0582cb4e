//! parking_lot. Each worker has a queue of its own, and the jobs are dealt out in turn. The counts
//! are atomics, and a `None` at the end of a queue stops its worker.

use parking_lot::{Condvar, Mutex};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::thread::{Builder, JoinHandle};

type Message = Option<Box<dyn FnOnce() + Send>>;

#[derive(Default)]
struct Inbox(Mutex<VecDeque<Message>>, Condvar);

impl Inbox {
    fn send(&self, message: Message) {
        self.0.lock().push_back(message);
        self.1.notify_one();
    }

    fn receive(&self) -> Message {
        let mut messages = self.0.lock();
        self.1.wait_while(&mut messages, |it| it.is_empty());
        messages.pop_front().unwrap()
    }
}

#[derive(Default)]
struct Unfinished {
    count: AtomicUsize,
    lock: Mutex<()>,
    none_left: Condvar,
}

pub struct ThreadPool {
    workers: Vec<(Arc<Inbox>, JoinHandle<()>)>,
    turn: AtomicUsize,
    unfinished: Arc<Unfinished>,
}

fn work(inbox: &Inbox, unfinished: &Unfinished) {
    while let Some(job) = inbox.receive() {
        catch_unwind(AssertUnwindSafe(job)).ok();
        if unfinished.count.fetch_sub(1, AcqRel) == 1 {
            // A `join` that has seen the old count is asleep once we have had the lock.
            drop(unfinished.lock.lock());
            unfinished.none_left.notify_all();
        }
    }
}

impl ThreadPool {
    pub fn new(workers: usize) -> Self {
        assert_ne!(workers, 0);
        let unfinished = Arc::<Unfinished>::default();
        let start = |number| {
            let inbox = Arc::<Inbox>::default();
            let (own, unfinished) = (inbox.clone(), unfinished.clone());
            let builder = Builder::new().name(format!("worker {number}"));
            let thread = builder.spawn(move || work(&own, &unfinished)).unwrap();
            (inbox, thread)
        };
        Self {
            workers: (0..workers).map(start).collect(),
            turn: AtomicUsize::new(0),
            unfinished,
        }
    }

    pub fn execute<F: FnOnce() + Send + 'static>(&self, job: F) {
        self.unfinished.count.fetch_add(1, Relaxed);
        let turn = self.turn.fetch_add(1, Relaxed) % self.workers.len();
        self.workers[turn].0.send(Some(Box::new(job)));
    }

    pub fn join(&self) {
        let mut held = self.unfinished.lock.lock();
        while self.unfinished.count.load(Acquire) != 0 {
            self.unfinished.none_left.wait(&mut held);
        }
    }
}

impl Drop for ThreadPool {
    fn drop(&mut self) {
        while let Some((inbox, thread)) = self.workers.pop() {
            inbox.send(None);
            thread.join().unwrap();
        }
    }
}
