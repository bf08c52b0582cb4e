//! A scenario's threads.

use model::probe::{self, Slot};
use model::record::ThreadIndex;
use std::marker::PhantomData;
use std::mem;
use std::sync::{Arc, Mutex};

/// Lets threads borrow from the scenario. See [`scope`].
pub struct Scope<'scope, 'env: 'scope> {
    started: Mutex<Vec<Handle>>,
    lifetimes: PhantomData<(&'scope mut &'scope (), &'env mut &'env ())>,
}

/// A thread of the scenario, which gives a `T`.
pub struct Thread<T> {
    handle: Handle,
    result: Slot<T>,
}

#[derive(Clone)]
enum Handle {
    Model(ThreadIndex),
    Real(Arc<Mutex<Option<std::thread::JoinHandle<()>>>>),
}

/// Like `std::thread::scope`: the threads that `body` starts are joined at its end.
pub fn scope<'env, R>(body: impl for<'scope> FnOnce(&'scope Scope<'scope, 'env>) -> R) -> R {
    let scope = Scope {
        started: Mutex::default(),
        lifetimes: PhantomData,
    };
    let _joiner = Joiner(&scope.started);
    body(&scope)
}

struct Joiner<'a>(&'a Mutex<Vec<Handle>>);

impl Drop for Joiner<'_> {
    fn drop(&mut self) {
        while let Some(handle) = lock(self.0, Vec::pop) {
            handle.join();
        }
    }
}

fn lock<T, R>(mutex: &Mutex<T>, action: impl FnOnce(&mut T) -> R) -> R {
    action(&mut mutex.lock().expect("never held in a panic"))
}

impl<'scope> Scope<'scope, '_> {
    /// Starts a thread. `role` heads its column; threads that share one are numbered.
    pub fn spawn<T: Send + 'scope>(
        &'scope self,
        role: &'static str,
        body: impl FnOnce() -> T + Send + 'scope,
    ) -> Thread<T> {
        self.spawn_boxed(role, None, Box::new(body))
    }

    /// Starts `count` interchangeable threads, each with its number from 1.
    ///
    /// The search lets them take their first step in one order only. So they must make the same
    /// calls, and nothing that the scenario does or asserts may favour one of them.
    pub fn twins<T: Send + 'scope>(
        &'scope self,
        role: &'static str,
        count: usize,
        body: impl Fn(usize) -> T + Copy + Send + 'scope,
    ) -> Vec<Thread<T>> {
        let mut threads: Vec<Thread<T>> = Vec::new();
        for number in 1..=count {
            let symmetric_to = threads.last().map(|thread| &thread.handle);
            threads.push(self.spawn_boxed(role, symmetric_to, Box::new(move || body(number))));
        }
        threads
    }

    /// Generic over the result alone, since tests are compiled anew for every answer.
    fn spawn_boxed<T: Send + 'scope>(
        &'scope self,
        role: &'static str,
        symmetric_to: Option<&Handle>,
        body: Box<dyn FnOnce() -> T + Send + 'scope>,
    ) -> Thread<T> {
        let (result, slot) = Slot::pair();
        let keeping_result = Box::new(move || {
            let value = body();
            // SAFETY: the handle joins the thread first.
            unsafe { slot.fill(value) };
        });
        Thread {
            handle: self.start(role, symmetric_to, keeping_result),
            result,
        }
    }

    fn start(
        &'scope self,
        role: &'static str,
        symmetric_to: Option<&Handle>,
        body: Box<dyn FnOnce() + Send + 'scope>,
    ) -> Handle {
        // SAFETY: the scope joins the thread before anything that it borrows goes away.
        let body = unsafe {
            mem::transmute::<Box<dyn FnOnce() + Send + 'scope>, Box<dyn FnOnce() + Send>>(body)
        };
        let handle = if probe::is_active() {
            Handle::Model(probe::spawn(role, symmetric_to.map(Handle::index), body))
        } else {
            Handle::Real(Arc::new(Mutex::new(Some(crate::real_threads::spawn(body)))))
        };
        lock(&self.started, |started| started.push(handle.clone()));
        handle
    }
}

impl Handle {
    fn index(&self) -> ThreadIndex {
        match self {
            Self::Model(index) => *index,
            Self::Real(_) => panic!("a workload cannot watch or steer its threads"),
        }
    }

    fn join(&self) {
        match self {
            Self::Model(index) => probe::join(*index),
            // A thread that panics reports it, and never ends.
            Self::Real(handle) => lock(handle, |handle| drop(handle.take().map(|it| it.join()))),
        }
    }
}

impl<T> Thread<T> {
    /// Waits for the thread to finish. If it never does, the test fails.
    pub fn join(self) -> T {
        self.handle.join();
        // SAFETY: it has just been joined.
        unsafe { self.result.take() }
    }

    /// Its number in the model's events. Model only.
    pub fn index(&self) -> ThreadIndex {
        self.handle.index()
    }

    /// Unparks it, as unrelated code might. Model only.
    pub fn unpark(&self) {
        probe::unpark(self.index());
    }
}

/// Joins each thread, in order.
pub fn join_all<T>(threads: Vec<Thread<T>>) -> Vec<T> {
    let mut results = Vec::new();
    for thread in threads {
        results.push(thread.join());
    }
    results
}

/// Stops the calling thread for ever, once it has made so many more operations on atomics. Model only.
///
/// It then counts as a thread at a [`Gate`](crate::Gate), so end the scenario with [`pass`](crate::pass).
pub fn stop_after(operations: u32) {
    probe::stop_after(operations);
}
