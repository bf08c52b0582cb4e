//! One matrix product, cut into pieces of different sizes, with a thread for each piece.

use crate::trial;
use std::ops::Range;
use std::thread;
use std::time::Instant;

/// What Rust gives a thread unless it is told otherwise.
const STACK_BYTES: usize = 2 << 20;
const MIB: f64 = (1 << 20) as f64;

/// What one thread works out.
#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Grain {
    /// One multiplication of two numbers.
    Product,
    Element,
    Row,
    /// One core's share of the rows.
    Band,
    /// No thread is started.
    Nothing,
}

impl Grain {
    pub fn name(self) -> &'static str {
        match self {
            Self::Product => "product",
            Self::Element => "element",
            Self::Row => "row",
            Self::Band => "band",
            Self::Nothing => "nothing",
        }
    }

    /// Of the `size³` products in all, how many one thread takes.
    fn products(self, size: usize) -> usize {
        match self {
            Self::Product => 1,
            Self::Element => size,
            Self::Row => size * size,
            Self::Band => size * size * size.div_ceil(trial::cores()),
            Self::Nothing => size.pow(3),
        }
    }

    pub fn threads(self, size: usize) -> usize {
        match self {
            Self::Nothing => 0,
            _ => size.pow(3).div_ceil(self.products(size)),
        }
    }
}

/// The address space that so many threads ask for.
pub fn stack_mib(threads: usize) -> f64 {
    threads as f64 * STACK_BYTES as f64 / MIB
}

struct Factors {
    size: usize,
    /// By rows.
    left: Vec<i64>,
    /// By columns, so that both are read in order.
    right: Vec<i64>,
}

impl Factors {
    fn new(size: usize) -> Self {
        let filled = |modulus| {
            (0..(size * size) as i64)
                .map(|index| index % modulus - 5)
                .collect()
        };
        Self {
            size,
            left: filled(11),
            right: filled(13),
        }
    }

    /// The sum of these products for each element that they belong to, from the first.
    fn sums(&self, products: Range<usize>) -> Vec<i64> {
        let size = self.size;
        let sum = |element: usize| {
            let own = element * size;
            let terms = products.start.max(own) - own..products.end.min(own + size) - own;
            let row = &self.left[element / size * size..][terms.clone()];
            let column = &self.right[element % size * size..][terms];
            row.iter().zip(column).map(|(a, b)| a * b).sum()
        };
        (products.start / size..products.end.div_ceil(size))
            .map(sum)
            .collect()
    }

    /// `all_started` is called between the last spawn and the first join.
    fn multiply(&self, grain: Grain, all_started: impl FnOnce()) -> Vec<i64> {
        let (all, each) = (self.size.pow(3), grain.products(self.size));
        if grain == Grain::Nothing {
            all_started();
            return self.sums(0..all);
        }
        thread::scope(|s| {
            let start = |first: usize| {
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                match builder.spawn_scoped(s, move || self.sums(first..all.min(first + each))) {
                    Ok(thread) => (first / self.size, thread),
                    Err(error) => panic!("the system refused thread {}: {error}", first / each + 1),
                }
            };
            let threads: Vec<_> = (0..all).step_by(each).map(start).collect();
            all_started();
            let mut product = vec![0; self.size * self.size];
            for (first, thread) in threads {
                let sums = thread.join().expect("the sums are small");
                for (element, sum) in product[first..].iter_mut().zip(sums) {
                    *element += sum;
                }
            }
            product
        })
    }
}

/// The best of three times in milliseconds, and how far the resident memory grew in MiB.
pub fn measure(grain: Grain, size: usize) -> [f64; 2] {
    let factors = Factors::new(size);
    let resident = || memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
    let (before, mut during) = (resident(), 0);
    let first = factors.multiply(grain, || during = resident());
    let timed = |_| {
        let began = Instant::now();
        let product = factors.multiply(grain, || {});
        let millis = began.elapsed().as_secs_f64() * 1e3;
        assert!(product == first, "two runs gave different products");
        millis
    };
    [
        (0..3).map(timed).fold(f64::MAX, f64::min),
        during.saturating_sub(before) as f64 / MIB,
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::ValueEnum;

    #[test]
    fn every_grain_gives_the_product() {
        let factors = Factors {
            size: 3,
            left: vec![1, 2, 3, 4, 5, 6, 7, 8, 9],
            right: vec![1, 0, 2, 0, 1, 0, -1, 0, 1],
        };
        for &grain in Grain::value_variants() {
            let product = factors.multiply(grain, || {});
            assert_eq!(product, [7, 2, 2, 16, 5, 2, 25, 8, 2], "{grain:?}");
        }
        let grains = [Grain::Product, Grain::Element, Grain::Row, Grain::Nothing];
        assert_eq!(grains.map(|grain| grain.threads(3)), [27, 9, 3, 0]);
    }
}
