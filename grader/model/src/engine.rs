//! Runs a scenario under many schedules.
//!
//! An [`Explorer`] is the way in. Under it, one machine runs a schedule at a time, and a chooser
//! makes its decisions: depth-first, at random, as loom says, or as a recording says.

mod chooser;
mod depth_first;
mod explorer;
mod grace;
mod isolation;
mod lockstep;
mod loom_driver;
mod machine;
mod nudge;
mod sample;
mod schedule;
mod stall;

pub use crate::runtime::End;
pub use crate::runtime::pulse::{last_site, note_progress, progress};
pub use crate::runtime::settings::{Echo, Experiment, Patience, Settings};
pub use explorer::{Exploration, Explorer, Plan};
pub use lockstep::in_lockstep;
pub use machine::{Run, Scenario};
pub use nudge::Nudged;
pub use schedule::Schedule;
pub use stall::Circling;
