//! Tests that drive the real binary. They share one target, since each target costs a link.

#![allow(dead_code)] // Until every command has landed.

mod support;
mod usage;
