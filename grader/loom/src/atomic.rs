//! The types of `std::sync::atomic`.

use crate::execution::Binding;
use crate::word::Word;
use std::fmt;
use std::ops::{BitAnd, BitOr, BitXor, Not};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::ptr;
use std::sync::atomic::Ordering;

pub type AtomicBool = Atomic<bool>;
pub type AtomicPtr<T> = Atomic<*mut T>;

pub struct Atomic<T> {
    /// The value until the first use.
    initial: T,
    word: Binding<Word>,
}

// SAFETY: as for `std`'s, which hold a number or a raw pointer.
unsafe impl<T: Bits> Send for Atomic<T> {}
// SAFETY: as above.
unsafe impl<T: Bits> Sync for Atomic<T> {}
impl<T> RefUnwindSafe for Atomic<T> {}
impl<T> UnwindSafe for Atomic<T> {}

/// What fits in a [`Word`].
pub trait Bits: Copy + PartialEq {
    fn to_word(self) -> u64;
    fn from_word(word: u64) -> Self;
}

impl Bits for bool {
    fn to_word(self) -> u64 {
        self.into()
    }

    fn from_word(word: u64) -> Self {
        word != 0
    }
}

impl<T> Bits for *mut T {
    fn to_word(self) -> u64 {
        self.expose_provenance() as u64
    }

    fn from_word(word: u64) -> Self {
        ptr::with_exposed_provenance_mut(word as usize)
    }
}

impl<T: Bits> Atomic<T> {
    pub const fn new(initial: T) -> Self {
        let word = Binding::new();
        Self { initial, word }
    }

    fn latest(&self) -> T {
        let word = self.word.latest();
        word.map_or(self.initial, |word| T::from_word(word.latest()))
    }

    fn word(&self) -> &'static Word {
        self.word.get(|| Word::new(self.latest().to_word()))
    }

    pub fn get_mut(&mut self) -> &mut T {
        *self = Self::new(self.latest());
        &mut self.initial
    }

    pub fn into_inner(self) -> T {
        self.latest()
    }

    #[track_caller]
    pub fn load(&self, order: Ordering) -> T {
        T::from_word(self.word().load(order))
    }

    #[track_caller]
    pub fn store(&self, value: T, order: Ordering) {
        self.word().store(value.to_word(), order);
    }

    #[track_caller]
    pub fn swap(&self, value: T, order: Ordering) -> T {
        self.modify(order, |_| value)
    }

    #[track_caller]
    pub fn compare_exchange(
        &self,
        expected: T,
        new: T,
        success: Ordering,
        failure: Ordering,
    ) -> Result<T, T> {
        let change = |old| (old == expected.to_word()).then(|| new.to_word());
        let old = self.word().modify(success, failure, &change);
        old.map(T::from_word).map_err(T::from_word)
    }

    /// As in loom, it never fails spuriously.
    #[track_caller]
    pub fn compare_exchange_weak(
        &self,
        expected: T,
        new: T,
        success: Ordering,
        failure: Ordering,
    ) -> Result<T, T> {
        self.compare_exchange(expected, new, success, failure)
    }

    #[track_caller]
    pub fn fetch_update(
        &self,
        success: Ordering,
        failure: Ordering,
        mut change: impl FnMut(T) -> Option<T>,
    ) -> Result<T, T> {
        let mut old = self.load(failure);
        while let Some(new) = change(old) {
            match self.compare_exchange(old, new, success, failure) {
                Ok(old) => return Ok(old),
                Err(newer) => old = newer,
            }
        }
        Err(old)
    }

    #[track_caller]
    fn modify(&self, order: Ordering, change: impl Fn(T) -> T) -> T {
        let change = |old| Some(change(T::from_word(old)).to_word());
        let (Ok(old) | Err(old)) = self.word().modify(order, order, &change);
        T::from_word(old)
    }
}

macro_rules! operations {
    ($($name:ident: $operation:expr),* $(,)?) => {$(
        #[track_caller]
        pub fn $name(&self, operand: T, order: Ordering) -> T {
            self.modify(order, |old| $operation(old, operand))
        }
    )*};
}

impl<T> Atomic<T>
where
    T: Bits + Ord + BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T> + Not<Output = T>,
{
    operations! {
        fetch_and: T::bitand,
        fetch_or: T::bitor,
        fetch_xor: T::bitxor,
        fetch_nand: |old: T, operand| !(old & operand),
        fetch_min: T::min,
        fetch_max: T::max,
    }
}

macro_rules! integers {
    ($($name:ident: $integer:ty),* $(,)?) => {$(
        pub type $name = Atomic<$integer>;

        impl Bits for $integer {
            fn to_word(self) -> u64 {
                self as u64
            }

            fn from_word(word: u64) -> Self {
                word as Self
            }
        }

        impl $name {
            #[track_caller]
            pub fn fetch_add(&self, amount: $integer, order: Ordering) -> $integer {
                self.modify(order, |old| old.wrapping_add(amount))
            }

            #[track_caller]
            pub fn fetch_sub(&self, amount: $integer, order: Ordering) -> $integer {
                self.modify(order, |old| old.wrapping_sub(amount))
            }
        }
    )*};
}

integers! {
    AtomicU8: u8, AtomicU16: u16, AtomicU32: u32, AtomicU64: u64, AtomicUsize: usize,
    AtomicI8: i8, AtomicI16: i16, AtomicI32: i32, AtomicI64: i64, AtomicIsize: isize,
}

impl<T: Bits> Default for Atomic<T> {
    fn default() -> Self {
        Self::new(T::from_word(0))
    }
}

impl<T: Bits> From<T> for Atomic<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Bits + fmt::Debug> fmt::Debug for Atomic<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.latest().fmt(f)
    }
}
