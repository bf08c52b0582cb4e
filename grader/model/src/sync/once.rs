//! `Once` and what is built on it. The real ones would block the only OS thread permanently.

use super::monitor::Monitor;
use crate::record::{Facility, Site};

use std::cell::{Cell, UnsafeCell};
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::panic::{Location, RefUnwindSafe, UnwindSafe};

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    New,
    Running,
    Poisoned,
    Complete,
}

pub struct Once(Monitor<Stage>);

#[derive(Debug)]
pub struct OnceState(bool);

impl OnceState {
    pub fn is_poisoned(&self) -> bool {
        self.0
    }
}

/// Publishes the stage that was reached, on a panic too.
struct Finish<'a>(&'a Once, Stage, Site);

impl Drop for Finish<'_> {
    fn drop(&mut self) {
        self.0.0.update(self.2, |stage| *stage = self.1);
    }
}

#[allow(clippy::new_without_default, reason = "the real one has none")]
impl Once {
    #[inline]
    pub const fn new() -> Self {
        crate::runtime::makes(Facility::Once);
        Self(Monitor::new(Facility::Once, Stage::New))
    }

    #[track_caller]
    pub fn call_once<F: FnOnce()>(&self, action: F) {
        self.call_once_force(|state| {
            assert!(
                !state.is_poisoned(),
                "Once instance has previously been poisoned"
            );
            action();
        });
    }

    #[track_caller]
    pub fn call_once_force<F: FnOnce(&OnceState)>(&self, action: F) {
        let before = self.0.when(Location::caller(), |stage| match *stage {
            Stage::Complete => Some(Stage::Complete),
            Stage::Running => None,
            _ => Some(std::mem::replace(stage, Stage::Running)),
        });
        if before != Stage::Complete {
            let mut finish = Finish(self, Stage::Poisoned, Location::caller());
            action(&OnceState(before == Stage::Poisoned));
            finish.1 = Stage::Complete;
        }
    }

    #[track_caller]
    pub fn is_completed(&self) -> bool {
        self.0
            .update(Location::caller(), |stage| *stage == Stage::Complete)
    }

    #[track_caller]
    pub fn wait(&self) {
        let ended = |stage: &mut Stage| {
            matches!(stage, Stage::Complete | Stage::Poisoned).then_some(*stage)
        };
        let stage = self.0.when(Location::caller(), ended);
        assert!(
            stage == Stage::Complete,
            "Once instance has previously been poisoned"
        );
    }

    #[track_caller]
    pub fn wait_force(&self) {
        self.0.when(Location::caller(), |stage| {
            (*stage == Stage::Complete).then_some(())
        });
    }
}

impl fmt::Debug for Once {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Once").finish_non_exhaustive()
    }
}

pub struct OnceLock<T> {
    once: Once,
    value: UnsafeCell<Option<T>>,
}

// SAFETY: one thread writes the value, before any reads it.
unsafe impl<T: Send + Sync> Sync for OnceLock<T> {}
impl<T: RefUnwindSafe + UnwindSafe> RefUnwindSafe for OnceLock<T> {}

impl<T> OnceLock<T> {
    pub const fn new() -> Self {
        Self {
            once: Once::new(),
            value: UnsafeCell::new(None),
        }
    }

    #[track_caller]
    pub fn get(&self) -> Option<&T> {
        self.once.is_completed().then(|| self.completed())
    }

    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.value.get_mut().as_mut()
    }

    #[track_caller]
    pub fn wait(&self) -> &T {
        self.once.wait_force();
        self.completed()
    }

    #[track_caller]
    pub fn set(&self, value: T) -> Result<(), T> {
        let mut value = Some(value);
        self.get_or_init(|| value.take().expect("called at most once"));
        value.map_or(Ok(()), Err)
    }

    #[track_caller]
    pub fn get_or_init<F: FnOnce() -> T>(&self, make: F) -> &T {
        // SAFETY: only the thread that runs the `Once` gets here, and nobody reads until it ends.
        self.once
            .call_once_force(|_| unsafe { *self.value.get() = Some(make()) });
        self.completed()
    }

    pub fn into_inner(self) -> Option<T> {
        self.value.into_inner()
    }

    pub fn take(&mut self) -> Option<T> {
        *self.once.0.get_mut() = Stage::New;
        self.value.get_mut().take()
    }

    fn completed(&self) -> &T {
        // SAFETY: the `Once` is complete, so nobody writes any more.
        unsafe { &*self.value.get() }
            .as_ref()
            .expect("a complete cell has a value")
    }
}

impl<T> Default for OnceLock<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> From<T> for OnceLock<T> {
    fn from(value: T) -> Self {
        Self {
            once: Once(Monitor::new(Facility::Once, Stage::Complete)),
            value: UnsafeCell::new(Some(value)),
        }
    }
}

impl<T: Clone> Clone for OnceLock<T> {
    fn clone(&self) -> Self {
        self.get().cloned().map_or_else(Self::new, Self::from)
    }
}

impl<T: PartialEq> PartialEq for OnceLock<T> {
    fn eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}

impl<T: Eq> Eq for OnceLock<T> {}

impl<T: fmt::Debug> fmt::Debug for OnceLock<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OnceLock").finish_non_exhaustive()
    }
}

pub struct LazyLock<T, F = fn() -> T> {
    cell: OnceLock<T>,
    make: Cell<Option<F>>,
    /// Where it was made, since `Deref` has no caller to name.
    site: Site,
}

// SAFETY: `make` is taken only by the thread that runs the `Once`.
unsafe impl<T: Send + Sync, F: Send> Sync for LazyLock<T, F> {}
impl<T: RefUnwindSafe + UnwindSafe, F: UnwindSafe> RefUnwindSafe for LazyLock<T, F> {}

impl<T, F: FnOnce() -> T> LazyLock<T, F> {
    #[track_caller]
    pub const fn new(make: F) -> Self {
        Self {
            cell: OnceLock::new(),
            make: Cell::new(Some(make)),
            site: Location::caller(),
        }
    }

    pub fn force(this: &Self) -> &T {
        crate::runtime::uses(Facility::Once, this.site);
        this.cell.get_or_init(|| {
            this.make
                .take()
                .expect("LazyLock instance has previously been poisoned")()
        })
    }

    pub fn force_mut(this: &mut Self) -> &mut T {
        Self::force(this);
        this.cell.get_mut().expect("it has just been forced")
    }
}

impl<T, F> LazyLock<T, F> {
    pub fn get(this: &Self) -> Option<&T> {
        this.cell.get()
    }

    pub fn get_mut(this: &mut Self) -> Option<&mut T> {
        this.cell.get_mut()
    }
}

impl<T, F: FnOnce() -> T> Deref for LazyLock<T, F> {
    type Target = T;

    fn deref(&self) -> &T {
        Self::force(self)
    }
}

impl<T, F: FnOnce() -> T> DerefMut for LazyLock<T, F> {
    fn deref_mut(&mut self) -> &mut T {
        Self::force_mut(self)
    }
}

impl<T: Default> Default for LazyLock<T> {
    fn default() -> Self {
        Self::new(T::default)
    }
}

impl<T: fmt::Debug, F> fmt::Debug for LazyLock<T, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyLock").finish_non_exhaustive()
    }
}
