//! Workers start only when they are needed. A panic ends its worker, which starts another as it
//! unwinds. There is one condition variable, and the newest job runs first.

use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};

#[derive(Default)]
struct Books {
    jobs: Vec<Box<dyn FnOnce() + Send>>,
    unfinished: usize,
    started: usize,
    threads: Vec<JoinHandle<()>>,
    stopping: bool,
}

#[derive(Default)]
struct Shared(Mutex<Books>, Condvar);

impl Shared {
    fn when(&self, ready: impl Fn(&Books) -> bool) -> MutexGuard<'_, Books> {
        let books = self.0.lock().unwrap();
        self.1.wait_while(books, |books| !ready(books)).unwrap()
    }

    fn start_worker(self: &Arc<Self>, books: &mut Books) {
        let shared = Arc::clone(self);
        books.threads.push(thread::spawn(move || shared.work()));
    }

    fn work(self: Arc<Self>) {
        loop {
            let mut books = self.when(|books| books.stopping || !books.jobs.is_empty());
            let Some(job) = books.jobs.pop() else { return };
            drop(books);
            let _running = Running(&self);
            job();
        }
    }
}

/// Does the books on either way out of a job.
struct Running<'a>(&'a Arc<Shared>);

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let mut books = self.0.0.lock().unwrap();
        books.unfinished -= 1;
        if thread::panicking() {
            self.0.start_worker(&mut books);
        }
        if books.unfinished == 0 {
            self.0.1.notify_all();
        }
    }
}

pub struct ThreadPool {
    shared: Arc<Shared>,
    limit: usize,
}

impl ThreadPool {
    pub fn new(limit: usize) -> Self {
        assert!(limit >= 1);
        let shared = Arc::default();
        Self { shared, limit }
    }

    pub fn execute(&self, job: impl FnOnce() + Send + 'static) {
        let mut books = self.shared.0.lock().unwrap();
        books.jobs.push(Box::new(job));
        books.unfinished += 1;
        if books.started < books.unfinished.min(self.limit) {
            books.started += 1;
            self.shared.start_worker(&mut books);
        }
        self.shared.1.notify_all();
    }

    pub fn join(&self) {
        drop(self.shared.when(|books| books.unfinished == 0));
    }
}

impl Drop for ThreadPool {
    fn drop(&mut self) {
        self.shared.0.lock().unwrap().stopping = true;
        self.shared.1.notify_all();
        // A worker that panics now adds another to the list before it ends.
        let next = || self.shared.0.lock().unwrap().threads.pop();
        while let Some(thread) = next() {
            let _ = thread.join();
        }
    }
}
