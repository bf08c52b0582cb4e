//! The mutex and condition variable from which the larger primitives are built.

use crate::record::{Action, Facility, Site};
use crate::runtime::{self, Binding, condvar, mutex, with};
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
        self.when_saying(waits_for(self.facility), site, attempt)
    }

    /// The same, with the words that a schedule shows if it has to wait.
    pub fn when_saying<R>(
        &self,
        waiting: &'static str,
        site: Site,
        attempt: impl FnMut(&mut S) -> Option<R>,
    ) -> R {
        self.wait(waiting, None, site, attempt)
            .expect("no deadline can pass")
    }

    pub fn when_before<R>(
        &self,
        deadline: Option<Instant>,
        site: Site,
        attempt: impl FnMut(&mut S) -> Option<R>,
    ) -> Option<R> {
        self.wait(waits_for(self.facility), deadline, site, attempt)
    }

    fn wait<R>(
        &self,
        waiting: &'static str,
        deadline: Option<Instant>,
        site: Site,
        mut attempt: impl FnMut(&mut S) -> Option<R>,
    ) -> Option<R> {
        runtime::uses(self.facility, site);
        let mut has_waited = false;
        set_in_library(true);
        mutex::lock(&self.mutex, site);
        let result = loop {
            // SAFETY: the mutex is held, and the borrow ends before the wait.
            if let Some(result) = attempt(unsafe { &mut *self.state.get() }) {
                condvar::wake_all(&self.changed, site);
                break Some(result);
            }
            let left = deadline.map(|deadline| deadline - Instant::now());
            if left.is_some_and(|left| left.is_zero()) {
                tell("times out", site);
                break None;
            }
            if !std::mem::replace(&mut has_waited, true) {
                tell(waiting, site);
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
        set_in_library(false);
        result
    }

    /// Notes that the current thread has taken or released the lock that this monitor is.
    pub fn note_holder(&self, holds: bool) {
        note_holder(&self.changed, holds);
    }
}

/// Adds a step to the schedule that is shown.
#[inline(never)]
pub fn tell(words: &'static str, site: Site) {
    with(|e| {
        let was_in_library = std::mem::take(&mut e.me().is_in_library);
        e.record(Some(site), || Action::Library(words));
        e.me().is_in_library = was_in_library;
    });
}

fn waits_for(facility: Facility) -> &'static str {
    match facility {
        Facility::Channel => "waits on a channel",

        Facility::Barrier => "waits at the barrier",
        _ => "waits for another thread to initialize",
    }
}

#[inline(never)]
fn set_in_library(is_inside: bool) {
    with(|e| e.me().is_in_library = is_inside);
}

#[inline(never)]
fn note_holder(changed: &Binding, holds: bool) {
    with(|e| {
        let condvar = e.condvar(changed);
        let holders = &mut e.condvars[condvar].holders;
        match holders.iter().position(|&it| it == e.current) {
            _ if holds => holders.push(e.current),
            Some(index) => _ = holders.remove(index),
            None => {}
        }
    });
}
