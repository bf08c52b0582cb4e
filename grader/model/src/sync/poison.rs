//! The mark that a panic leaves on a lock. Its real atomic is never inlined into checked code.

use crate::thread::panicking;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LockResult, PoisonError};

#[derive(Debug, Default)]
pub struct Poison(AtomicBool);

impl Poison {
    pub const fn new() -> Self {
        Self(AtomicBool::new(false))
    }

    #[inline(never)]
    pub fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }

    #[inline(never)]
    pub fn clear(&self) {
        self.0.store(false, Relaxed);
    }

    /// Only a panic that began while the lock was held counts.
    #[inline(never)]
    pub fn on_unlock(&self, was_panicking: bool) {
        if !was_panicking && panicking() {
            self.0.store(true, Relaxed);
        }
    }

    pub fn wrap<T>(&self, value: T) -> LockResult<T> {
        if self.is_set() {
            Err(PoisonError::new(value))
        } else {
            Ok(value)
        }
    }
}
