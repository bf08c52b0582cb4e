//! The mutex and condition variable from which the larger primitives are built.

use crate::record::{Facility, Site};
use crate::runtime::{self, Binding, condvar, mutex};
use crate::time::Instant;
use std::cell::UnsafeCell;
use std::panic::RefUnwindSafe;

pub struct Monitor<S> {
    facility: Facility,
    mutex: Binding,
    changed: Binding,
    state: UnsafeCell<S>,
}

// SAFETY: the state is reached only under the mutex.
unsafe impl<S: Send> Sync for Monitor<S> {}
impl<S> RefUnwindSafe for Monitor<S> {}

impl<S> Monitor<S> {
    pub const fn new(facility: Facility, state: S) -> Self {
        Self {
            facility,
            mutex: Binding::new(),
            changed: Binding::new(),
            state: UnsafeCell::new(state),
        }
    }

    pub fn get_mut(&mut self) -> &mut S {
        self.state.get_mut()
    }

    /// Changes the state without waiting.
    pub fn update<R>(&self, site: Site, change: impl FnOnce(&mut S) -> R) -> R {
        let mut change = Some(change);
        self.when(site, |state| change.take().map(|change| change(state)))
    }

    /// Waits until `attempt` succeeds.
    pub fn when<R>(&self, site: Site, attempt: impl FnMut(&mut S) -> Option<R>) -> R {
        self.when_before(None, site, attempt)
            .expect("no deadline can pass")
    }

    pub fn when_before<R>(
        &self,
        deadline: Option<Instant>,
        site: Site,
        mut attempt: impl FnMut(&mut S) -> Option<R>,
    ) -> Option<R> {
        runtime::uses(self.facility, site);
        mutex::lock(&self.mutex, site);
        let result = loop {
            // SAFETY: the mutex is held, and the borrow ends before the wait.
            if let Some(result) = attempt(unsafe { &mut *self.state.get() }) {
                condvar::wake_all(&self.changed, site);
                break Some(result);
            }
            let left = deadline.map(|deadline| deadline - Instant::now());
            if left.is_some_and(|left| left.is_zero()) {
                break None;
            }
            condvar::wait(
                &self.changed,
                &self.mutex,
                condvar::Mutexes::Any,
                left,
                site,
            );
        };
        mutex::unlock(&self.mutex);
        result
    }
}
