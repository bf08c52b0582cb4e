//! Tests that drive the real binary. They share one target, since each target costs a link.

#![allow(dead_code)] // Until every command has landed.

mod explain;
mod support;
mod usage;
