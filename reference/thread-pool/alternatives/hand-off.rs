//! An idle worker leaves a mailbox, and a job is handed straight to it. A `join` leaves one too.
//! One more thread owns the workers in a scope, and `drop` first waits for the pool to be idle.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

type Job = Box<dyn FnOnce() + Send>;

/// Good for one letter. An empty letter means "go on" to a `join`, and "stop" to a worker.
#[derive(Default)]
struct Mailbox(Mutex<Option<Option<Job>>>, Condvar);

impl Mailbox {
    fn put(&self, letter: Option<Job>) {
        *self.0.lock().unwrap() = Some(letter);
        self.1.notify_one();
    }

    fn take(&self) -> Option<Job> {
        let mut slot = self.0.lock().unwrap();
        loop {
            if let Some(letter) = slot.take() {
                return letter;
            }
            slot = self
                .1
                .wait_timeout(slot, Duration::from_secs(60))
                .unwrap()
                .0;
        }
    }
}

/// Jobs wait in the backlog only while no worker is free.
struct Office {
    workers: usize,
    free: Vec<Arc<Mailbox>>,
    backlog: VecDeque<Job>,
    joiners: Vec<Arc<Mailbox>>,
}

fn work(office: &Mutex<Office>, mailbox: Arc<Mailbox>) {
    let mut next = mailbox.take();
    while let Some(job) = next {
        drop(panic::catch_unwind(AssertUnwindSafe(job)));
        let mut office = office.lock().unwrap();
        next = office.backlog.pop_front();
        if next.is_none() {
            office.free.push(mailbox.clone());
            if office.free.len() == office.workers {
                office.joiners.drain(..).for_each(|joiner| joiner.put(None));
            }
            drop(office);
            next = mailbox.take();
        }
    }
}

pub struct ThreadPool(Arc<Mutex<Office>>, Option<thread::JoinHandle<()>>);

impl ThreadPool {
    pub fn new(workers: usize) -> Self {
        if workers == 0 {
            panic!("no workers");
        }
        let mailboxes: Vec<Arc<Mailbox>> = (0..workers).map(|_| Arc::default()).collect();
        let office = Arc::new(Mutex::new(Office {
            workers,
            free: mailboxes.clone(),
            backlog: VecDeque::new(),
            joiners: Vec::new(),
        }));
        let shared = office.clone();
        let owner = thread::spawn(move || {
            thread::scope(|scope| {
                let start = |mailbox| scope.spawn(|| work(&shared, mailbox));
                let threads: Vec<_> = mailboxes.into_iter().map(start).collect();
                threads.into_iter().for_each(|it| it.join().unwrap());
            })
        });
        Self(office, Some(owner))
    }

    pub fn execute(&self, job: impl FnOnce() + Send + 'static) {
        let mut office = self.0.lock().unwrap();
        match office.free.pop() {
            Some(worker) => {
                drop(office);
                worker.put(Some(Box::new(job)));
            }
            None => office.backlog.push_back(Box::new(job)),
        }
    }

    pub fn join(&self) {
        let mut office = self.0.lock().unwrap();
        if office.free.len() < office.workers {
            let mailbox = Arc::<Mailbox>::default();
            office.joiners.push(mailbox.clone());
            drop(office);
            mailbox.take();
        }
    }
}

impl Drop for ThreadPool {
    fn drop(&mut self) {
        self.join();
        for worker in &self.0.lock().unwrap().free {
            worker.put(None);
        }
        self.1.take().unwrap().join().unwrap();
    }
}
