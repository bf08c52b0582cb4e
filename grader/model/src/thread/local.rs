//! `thread_local!`, with a value for each model thread.

use crate::runtime::thread::Local;
use crate::runtime::with;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::{error, fmt, ptr};

/// Stands in for `std::thread_local!`.
#[macro_export]
macro_rules! thread_local {
    () => {};
    ($(#[$attribute:meta])* $visibility:vis static $name:ident: $value:ty = const $init:block $(; $($rest:tt)*)?) => {
        $crate::thread_local! { $(#[$attribute])* $visibility static $name: $value = $init $(; $($rest)*)? }
    };
    ($(#[$attribute:meta])* $visibility:vis static $name:ident: $value:ty = $init:expr $(; $($rest:tt)*)?) => {
        $(#[$attribute])*
        $visibility static $name: $crate::thread::LocalKey<$value> = $crate::thread::LocalKey { init: || $init };
        $($crate::thread_local! { $($rest)* })?
    };
}

pub struct LocalKey<T: 'static> {
    #[doc(hidden)]
    pub init: fn() -> T,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct AccessError;

impl fmt::Display for AccessError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("already destroyed")
    }
}

impl error::Error for AccessError {}

impl<T: 'static> LocalKey<T> {
    #[track_caller]
    pub fn with<F: FnOnce(&T) -> R, R>(&'static self, action: F) -> R {
        self.try_with(action)
            .expect("cannot access a thread-local value during or after destruction")
    }

    pub fn try_with<F: FnOnce(&T) -> R, R>(&'static self, action: F) -> Result<R, AccessError> {
        let value = self.slot(self.init).ok_or(AccessError)?;
        // SAFETY: this key stores only a `T`, which lives until the thread ends.
        Ok(action(unsafe { &*value.cast::<T>() }))
    }

    fn slot(&'static self, init: impl FnOnce() -> T) -> Option<*mut dyn Any> {
        let key = ptr::from_ref(self).addr();
        local(key).unwrap_or_else(|| {
            let value = init();
            let value = match reuse_local(key).map(<*mut u8>::cast::<T>) {
                Some(block) => {
                    // SAFETY: the block held this key's `T`, and has just been allocated again.
                    unsafe { block.write(value) };
                    block
                }
                None => Box::into_raw(Box::new(value)),
            };
            let value = Some(value as *mut dyn Any);
            add_local(Local { key, value });
            value
        })
    }

    /// Like the real `set`, it does not run the initializer.
    fn start_with<V>(&'static self, value: V, wrap: fn(V) -> T) -> Option<V> {
        let mut value = Some(value);
        self.slot(|| wrap(value.take().expect("called at most once")));
        value
    }
}

#[inline(never)]
fn local(key: usize) -> Option<Option<*mut dyn Any>> {
    with(|e| Some(e.me().locals.iter().find(|local| local.key == key)?.value))
}

#[inline(never)]
fn reuse_local(key: usize) -> Option<*mut u8> {
    with(|e| e.reuse_local(key))
}

#[inline(never)]
fn add_local(local: Local) {
    with(|e| e.me().locals.push(local));
}

impl<T: 'static> LocalKey<Cell<T>> {
    pub fn set(&'static self, value: T) {
        self.start_with(value, Cell::new)
            .map(|value| self.replace(value));
    }

    pub fn get(&'static self) -> T
    where
        T: Copy,
    {
        self.with(Cell::get)
    }

    pub fn take(&'static self) -> T
    where
        T: Default,
    {
        self.with(Cell::take)
    }

    pub fn replace(&'static self, value: T) -> T {
        self.with(|cell| cell.replace(value))
    }

    pub fn update(&'static self, change: impl FnOnce(T) -> T)
    where
        T: Copy,
    {
        self.with(|cell| cell.update(change));
    }
}

impl<T: 'static> LocalKey<RefCell<T>> {
    pub fn with_borrow<F: FnOnce(&T) -> R, R>(&'static self, action: F) -> R {
        self.with(|cell| action(&cell.borrow()))
    }

    pub fn with_borrow_mut<F: FnOnce(&mut T) -> R, R>(&'static self, action: F) -> R {
        self.with(|cell| action(&mut cell.borrow_mut()))
    }

    pub fn set(&'static self, value: T) {
        self.start_with(value, RefCell::new)
            .map(|value| self.replace(value));
    }

    pub fn take(&'static self) -> T
    where
        T: Default,
    {
        self.with(RefCell::take)
    }

    pub fn replace(&'static self, value: T) -> T {
        self.with(|cell| cell.replace(value))
    }
}

impl<T: 'static> fmt::Debug for LocalKey<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalKey").finish_non_exhaustive()
    }
}
