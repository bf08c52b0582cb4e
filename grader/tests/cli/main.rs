//! Tests that drive the real binary. They share one target, since each target costs a link.

mod answers;
mod attempts;
mod authoring;
mod bad_input;
mod check;
mod desk;
mod explain;
mod explore;
mod gradebook;
mod import;
mod model;
mod platforms;
mod quiz;
mod release;
mod support;
mod term;
mod upgrade;
mod uploads;
mod usage;
mod watch;
mod whole_class;
