//! Stands in for `std::sync::atomic`. Each type wraps the real one, and has its layout.

use crate::record::{Facility, ValueFormat};
use crate::runtime;
use crate::runtime::atomic::{self as model, Atomic, Caller};
use std::fmt;
use std::panic::Location;
use std::sync::atomic::{self as real, Ordering, Ordering::*};

#[track_caller]
pub fn fence(ordering: Ordering) {
    assert!(
        ordering != Relaxed,
        "there is no such thing as a relaxed fence"
    );
    model::fence(ordering, Location::caller());
}

#[track_caller]
fn modify(
    atomic: Atomic,
    method: &'static str,
    change: fn(u64, u64) -> u64,
    operand: u64,
    ordering: Ordering,
) -> u64 {
    runtime::uses(Facility::ReadModifyWrite, Location::caller());
    model::modify(
        atomic,
        method,
        change,
        operand,
        ordering,
        Caller::Answer(Location::caller()),
    )
}

#[track_caller]
fn exchange(
    atomic: Atomic,
    weak: bool,
    values: (u64, u64),
    orderings: (Ordering, Ordering),
) -> Result<u64, u64> {
    assert!(
        !matches!(orderings.1, Release | AcqRel),
        "there is no such thing as a release failure ordering"
    );
    model::compare_exchange(
        atomic,
        weak,
        values,
        orderings,
        Caller::Answer(Location::caller()),
    )
}

/// What all atomic types have. `$to` and `$from` convert between a value and its bits.
macro_rules! atomic {
    ($name:ident $(<$t:ident>)?, $value:ty, $format:ident, $to:expr, $from:expr) => {
        #[repr(transparent)]
        pub struct $name$(<$t>)?(real::$name$(<$t>)?);

        impl$(<$t>)? $name$(<$t>)? {
            pub const fn new(value: $value) -> Self {
                Self(real::$name::new(value))
            }

            pub const unsafe fn from_ptr<'a>(pointer: *mut $value) -> &'a Self {
                // SAFETY: the layout is that of the value, and the caller promises the rest.
                unsafe { &*pointer.cast() }
            }

            pub fn get_mut(&mut self) -> &mut $value {
                self.0.get_mut()
            }

            pub const fn into_inner(self) -> $value {
                self.0.into_inner()
            }

            pub const fn as_ptr(&self) -> *mut $value {
                self.0.as_ptr()
            }

            fn bits(&self) -> Atomic<'_> {
                Atomic::of(&self.0, ValueFormat::$format)
            }

            #[track_caller]
            pub fn load(&self, ordering: Ordering) -> $value {
                assert!(!matches!(ordering, Release | AcqRel), "there is no such thing as a release load");
                $from(model::load(self.bits(), ordering, Caller::Answer(Location::caller())))
            }

            #[track_caller]
            pub fn store(&self, value: $value, ordering: Ordering) {
                assert!(!matches!(ordering, Acquire | AcqRel), "there is no such thing as an acquire store");
                model::store(self.bits(), $to(value), ordering, Caller::Answer(Location::caller()));
            }

            #[track_caller]
            pub fn swap(&self, value: $value, ordering: Ordering) -> $value {
                $from(modify(self.bits(), "swap", |_, new| new, $to(value), ordering))
            }

            #[track_caller]
            pub fn compare_exchange(&self, current: $value, new: $value, success: Ordering, failure: Ordering) -> Result<$value, $value> {
                exchange(self.bits(), false, ($to(current), $to(new)), (success, failure)).map($from).map_err($from)
            }

            #[track_caller]
            pub fn compare_exchange_weak(&self, current: $value, new: $value, success: Ordering, failure: Ordering) -> Result<$value, $value> {
                exchange(self.bits(), true, ($to(current), $to(new)), (success, failure)).map($from).map_err($from)
            }

            #[track_caller]
            pub fn compare_and_swap(&self, current: $value, new: $value, ordering: Ordering) -> $value {
                let failure = match ordering {
                    Release => Relaxed,
                    AcqRel => Acquire,
                    other => other,
                };
                let (Ok(old) | Err(old)) = self.compare_exchange(current, new, ordering, failure);
                old
            }

            #[track_caller]
            pub fn fetch_update<F>(&self, set: Ordering, fetch: Ordering, change: F) -> Result<$value, $value>
            where
                F: FnMut($value) -> Option<$value>,
            {
                self.try_update(set, fetch, change)
            }

            #[track_caller]
            pub fn try_update(&self, set: Ordering, fetch: Ordering, mut change: impl FnMut($value) -> Option<$value>) -> Result<$value, $value> {
                runtime::uses(Facility::ReadModifyWrite, Location::caller());
                let mut seen = self.load(fetch);
                while let Some(new) = change(seen) {
                    match self.compare_exchange_weak(seen, new, set, fetch) {
                        Ok(old) => return Ok(old),
                        Err(now) => seen = now,
                    }
                }
                Err(seen)
            }

            #[track_caller]
            pub fn update(&self, set: Ordering, fetch: Ordering, mut change: impl FnMut($value) -> $value) -> $value {
                let (Ok(old) | Err(old)) = self.try_update(set, fetch, |old| Some(change(old)));
                old
            }
        }

        impl$(<$t>)? Default for $name$(<$t>)? {
            fn default() -> Self {
                Self::new($from(0))
            }
        }

        impl$(<$t>)? From<$value> for $name$(<$t>)? {
            fn from(value: $value) -> Self {
                Self::new(value)
            }
        }

        impl$(<$t>)? fmt::Debug for $name$(<$t>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let value: $value = $from(self.bits().get());
                fmt::Debug::fmt(&value, f)
            }
        }
    };
}

/// The `fetch_*` methods, each with the new value as a function of the old and the operand.
macro_rules! fetches {
    ($value:ty, $operand:ty, $from:expr; $($method:ident: $change:expr),* $(,)?) => {$(
        #[track_caller]
        pub fn $method(&self, operand: $operand, ordering: Ordering) -> $value {
            let change = |old, operand| {
                let change: fn($operand, $operand) -> $operand = $change;
                change(<$operand>::from_bits(old), <$operand>::from_bits(operand)) as u64
            };
            $from(modify(self.bits(), stringify!($method), change, operand as u64, ordering))
        }
    )*};
}

trait FromBits {
    fn from_bits(bits: u64) -> Self;
}

macro_rules! integers {
    ($($name:ident $value:ident $format:ident),*) => {$(
        impl FromBits for $value {
            fn from_bits(bits: u64) -> Self {
                bits as Self
            }
        }

        atomic!($name, $value, $format, |value: $value| value as u64, $value::from_bits);

        impl $name {
            fetches! { $value, $value, $value::from_bits;
                fetch_add: $value::wrapping_add,
                fetch_sub: $value::wrapping_sub,
                fetch_and: |a, b| a & b,
                fetch_nand: |a, b| !(a & b),
                fetch_or: |a, b| a | b,
                fetch_xor: |a, b| a ^ b,
                fetch_max: Ord::max,
                fetch_min: Ord::min,
            }
        }
    )*};
}

integers! {
    AtomicU8 u8 Unsigned, AtomicU16 u16 Unsigned, AtomicU32 u32 Unsigned,
    AtomicU64 u64 Unsigned, AtomicUsize usize Unsigned,
    AtomicI8 i8 Signed, AtomicI16 i16 Signed, AtomicI32 i32 Signed,
    AtomicI64 i64 Signed, AtomicIsize isize Signed
}

impl FromBits for bool {
    fn from_bits(bits: u64) -> Self {
        bits != 0
    }
}

atomic!(AtomicBool, bool, Bool, u64::from, bool::from_bits);

impl AtomicBool {
    fetches! { bool, bool, bool::from_bits;
        fetch_and: |a, b| a & b,
        fetch_nand: |a, b| !(a & b),
        fetch_or: |a, b| a | b,
        fetch_xor: |a, b| a ^ b,
    }

    #[track_caller]
    pub fn fetch_not(&self, ordering: Ordering) -> bool {
        self.fetch_xor(true, ordering)
    }
}

fn address<T>(pointer: *mut T) -> u64 {
    pointer.expose_provenance() as u64
}

fn pointer<T>(address: u64) -> *mut T {
    std::ptr::with_exposed_provenance_mut(address as usize)
}

atomic!(AtomicPtr<T>, *mut T, Pointer, address, pointer);

impl<T> AtomicPtr<T> {
    fetches! { *mut T, usize, pointer;
        fetch_byte_add: usize::wrapping_add,
        fetch_byte_sub: usize::wrapping_sub,
        fetch_ptr_add: |a, n| a.wrapping_add(n.wrapping_mul(size_of::<T>())),
        fetch_ptr_sub: |a, n| a.wrapping_sub(n.wrapping_mul(size_of::<T>())),
        fetch_and: |a, b| a & b,
        fetch_or: |a, b| a | b,
        fetch_xor: |a, b| a ^ b,
    }
}

impl<T> fmt::Pointer for AtomicPtr<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Pointer::fmt(&pointer::<T>(self.bits().get()), f)
    }
}
