use crate::guard::Guarded;
use std::thread::{self, Thread};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LockError {
    AlreadyHeld,
    NotOwner,
}

/// The first in line is the holder.
pub struct QueueMutex(Guarded<Vec<Thread>>);

fn leads(line: &[Thread]) -> bool {
    line.first().is_some_and(|first| first.id() == thread::current().id())
}

impl QueueMutex {
    pub fn new() -> Self {
        Self(Guarded::default())
    }

    pub fn lock(&self) -> Result<(), LockError> {
        self.0.with(|line| match leads(line) {
            true => Err(LockError::AlreadyHeld),
            false => Ok(line.push(thread::current())),
        })?;
        while !self.0.with(|line| leads(line)) {
            thread::park();
        }
        Ok(())
    }

    pub fn unlock(&self) -> Result<(), LockError> {
        self.0.with(|line| {
            if !leads(line) {
                return Err(LockError::NotOwner);
            }
            line.remove(0);
            if let Some(next) = line.first() {
                next.unpark();
            }
            Ok(())
        })
    }
}
