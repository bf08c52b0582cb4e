use super::MutexGuard;
use crate::record::Facility;
use crate::runtime::condvar::Mutexes;
use crate::runtime::{self, Binding, condvar};
use crate::time::Instant;
use std::panic::Location;
use std::sync::LockResult;
use std::time::Duration;

#[derive(Debug)]
pub struct Condvar(Binding);

impl Default for Condvar {
    #[inline]
    #[track_caller]
    fn default() -> Self {
        Self::new()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WaitTimeoutResult(bool);

impl WaitTimeoutResult {
    pub fn timed_out(&self) -> bool {
        self.0
    }
}

impl Condvar {
    #[inline]
    #[track_caller]
    pub const fn new() -> Self {
        runtime::makes(Facility::Condvar);
        Self(Binding::named(None))
    }

    #[track_caller]
    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> LockResult<MutexGuard<'a, T>> {
        self.sleep(&guard.lock.binding, Mutexes::Any, None);
        guard.lock.poison.wrap(guard)
    }

    #[track_caller]
    pub fn wait_while<'a, T, F>(
        &self,
        mut guard: MutexGuard<'a, T>,
        mut condition: F,
    ) -> LockResult<MutexGuard<'a, T>>
    where
        F: FnMut(&mut T) -> bool,
    {
        while condition(&mut *guard) {
            guard = self.wait(guard)?;
        }
        Ok(guard)
    }

    #[track_caller]
    pub fn wait_timeout<'a, T>(
        &self,
        guard: MutexGuard<'a, T>,
        timeout: Duration,
    ) -> LockResult<(MutexGuard<'a, T>, WaitTimeoutResult)> {
        let timed_out = self.sleep(&guard.lock.binding, Mutexes::Any, Some(timeout));
        guard
            .lock
            .poison
            .wrap((guard, WaitTimeoutResult(timed_out)))
    }

    #[track_caller]
    pub fn wait_timeout_ms<'a, T>(
        &self,
        guard: MutexGuard<'a, T>,
        millis: u32,
    ) -> LockResult<(MutexGuard<'a, T>, bool)> {
        let timed_out = self.sleep(
            &guard.lock.binding,
            Mutexes::Any,
            Some(Duration::from_millis(millis.into())),
        );
        guard.lock.poison.wrap((guard, !timed_out))
    }

    #[track_caller]
    pub fn wait_timeout_while<'a, T, F>(
        &self,
        mut guard: MutexGuard<'a, T>,
        timeout: Duration,
        mut condition: F,
    ) -> LockResult<(MutexGuard<'a, T>, WaitTimeoutResult)>
    where
        F: FnMut(&mut T) -> bool,
    {
        let start = Instant::now();
        while condition(&mut *guard) {
            let Some(left) = timeout.checked_sub(start.elapsed()) else {
                return Ok((guard, WaitTimeoutResult(true)));
            };
            guard = self.wait_timeout(guard, left)?.0;
        }
        Ok((guard, WaitTimeoutResult(false)))
    }

    #[track_caller]
    pub fn notify_one(&self) {
        self.notify(false);
    }

    #[track_caller]
    pub fn notify_all(&self) {
        self.notify(true);
    }

    #[track_caller]
    pub(crate) fn sleep(
        &self,
        mutex: &Binding,
        mutexes: Mutexes,
        timeout: Option<Duration>,
    ) -> bool {
        runtime::uses(Facility::Condvar, Location::caller());
        condvar::wait(&self.0, mutex, mutexes, timeout, Location::caller())
    }

    #[track_caller]
    pub(crate) fn notify(&self, all: bool) -> usize {
        runtime::uses(Facility::Condvar, Location::caller());
        condvar::notify(&self.0, all, Location::caller())
    }
}
