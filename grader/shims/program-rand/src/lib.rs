//! `rand` with a fixed seed for each thread. It has the names of versions 0.8, 0.9 and 0.10.

pub use ::rand::{Rng as RngCore, SeedableRng, distr, distr as distributions};
pub use {Rng as RngExt, rng as thread_rng};

use ::rand::distr::uniform::{SampleRange, SampleUniform};
use ::rand::distr::{Distribution, StandardUniform};
use ::rand::rngs::Xoshiro256PlusPlus;
use std::cell::RefCell;
use std::convert::Infallible;

pub mod rngs {
    pub use ::rand::rngs::{SmallRng, Xoshiro256PlusPlus as StdRng};

    /// The generator of the current thread.
    #[derive(Debug, Clone, Default)]
    pub struct ThreadRng;
}

pub mod seq {
    pub use ::rand::seq::IteratorRandom;
    pub use SliceRandom as IndexedRandom;

    pub trait SliceRandom<T> {
        fn shuffle(&mut self, rng: &mut (impl crate::RngCore + ?Sized));
        fn choose(&self, rng: &mut (impl crate::RngCore + ?Sized)) -> Option<&T>;
    }

    impl<T> SliceRandom<T> for [T] {
        fn shuffle(&mut self, rng: &mut (impl crate::RngCore + ?Sized)) {
            ::rand::seq::SliceRandom::shuffle(self, rng);
        }

        fn choose(&self, rng: &mut (impl crate::RngCore + ?Sized)) -> Option<&T> {
            ::rand::seq::IndexedRandom::choose(self, rng)
        }
    }
}

pub mod prelude {
    pub use crate::distr::Distribution;
    pub use crate::{Rng, RngExt, SeedableRng, random, rngs::*, seq::*, thread_rng};
}

/// Makes each method under its new name and its old one.
macro_rules! methods {
    ($($new:ident $old:ident [$($generics:tt)*] ($($argument:ident: $type:ty),*) -> $result:ty $(where $from:ty: $bound:path)?;)*) => {
        pub trait Rng: RngCore {$(
            fn $new<$($generics)*>(&mut self, $($argument: $type),*) -> $result $(where $from: $bound)? {
                ::rand::RngExt::$new(self, $($argument),*)
            }

            fn $old<$($generics)*>(&mut self, $($argument: $type),*) -> $result $(where $from: $bound)? {
                ::rand::RngExt::$new(self, $($argument),*)
            }
        )*}

        $(pub fn $new<$($generics)*>($($argument: $type),*) -> $result $(where $from: $bound)? {
            Rng::$new(&mut rng(), $($argument),*)
        })*
    };
}

methods! {
    random r#gen [T] () -> T where StandardUniform: Distribution<T>;
    random_range gen_range [T: SampleUniform, R: SampleRange<T>] (range: R) -> T;
    random_bool gen_bool [] (chance: f64) -> bool;
    random_ratio gen_ratio [] (part: u32, whole: u32) -> bool;
}

impl<R: RngCore + ?Sized> Rng for R {}

pub fn rng() -> rngs::ThreadRng {
    rngs::ThreadRng
}

fn next() -> u64 {
    model::thread_local! {
        static GENERATOR: RefCell<Xoshiro256PlusPlus> = RefCell::new(Xoshiro256PlusPlus::seed_from_u64(model::probe::current() as u64));
    }
    GENERATOR.with_borrow_mut(RngCore::next_u64)
}

impl ::rand::TryRng for rngs::ThreadRng {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(next() as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(next())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| next() as u8);
        Ok(())
    }
}
