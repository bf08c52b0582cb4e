//! The real `alloc`. Nothing in it is modelled, but `extern crate alloc` must find it.

extern crate alloc as real;

pub use real::*;
