//! What an answer may use of `crossbeam`.

use crate::execution::spin;
use std::cell::Cell;
use std::ops::{Deref, DerefMut};

const LAST_SNOOZE: u32 = 10;

#[derive(Debug, Default)]
pub struct Backoff {
    snoozes: Cell<u32>,
}

impl Backoff {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn reset(&self) {
        self.snoozes.set(0);
    }

    pub fn spin(&self) {
        spin();
    }

    pub fn snooze(&self) {
        self.snoozes.update(|snoozes| snoozes + 1);
        spin();
    }

    pub fn is_completed(&self) -> bool {
        self.snoozes.get() > LAST_SNOOZE
    }
}

#[derive(Debug, Default, Clone, Copy)]
#[repr(align(128))]
pub struct CachePadded<T>(T);

impl<T> CachePadded<T> {
    pub const fn new(value: T) -> Self {
        Self(value)
    }

    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T> Deref for CachePadded<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for CachePadded<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
