//! Tests that drive the real binary. They share one target, since each target costs a link.

#![allow(dead_code)] // Until every command has landed.

mod desk;
mod explain;
mod gradebook;
mod intake;
mod support;
mod uploads;
mod usage;
