//! `std::thread`.

pub use crate::local::LocalKey;
pub use crate::spawn::{Builder, JoinHandle, Scope, ScopedJoinHandle, scope, spawn};
pub use loom::thread::yield_now;
pub use std::thread::{Result, available_parallelism, panicking};

use crate::execution::{self, Execution, doubt};
use crate::lock::NO_CLOCK;
use loom::sync::Notify;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ThreadId(usize);

#[derive(Debug, Clone)]
pub struct Thread {
    id: ThreadId,
    name: Option<String>,
    /// loom's own `unpark` would also wake a thread from a lock or a join.
    token: Arc<AssertUnwindSafe<Notify>>,
}

impl Thread {
    pub(crate) fn new(execution: &Execution, name: Option<String>) -> Self {
        execution.threads.update(|threads| threads + 1);
        Self {
            id: ThreadId(execution.threads.get()),
            name,
            token: Arc::default(),
        }
    }

    pub fn id(&self) -> ThreadId {
        self.id
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    #[track_caller]
    pub fn unpark(&self) {
        self.token.notify();
    }
}

pub fn current() -> Thread {
    execution::current().thread.clone()
}

#[track_caller]
pub fn park() {
    execution::current().thread.token.wait();
}

#[track_caller]
pub fn park_timeout(_timeout: Duration) {
    doubt(NO_CLOCK);
    park();
}

pub fn sleep(_duration: Duration) {
    yield_now();
}
