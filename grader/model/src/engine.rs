//! Runs a scenario under many schedules.
//!
//! An [`Explorer`] is the way in. Under it, one machine runs a schedule at a time, and a chooser
//! makes its decisions: depth-first, at random, as loom says, or as a recording says.

mod chooser;
mod depth_first;
mod explorer;
mod grace;

mod lockstep;
mod loom_driver;
mod machine;
mod nudge;
mod process;
mod sample;
mod schedule;
mod stall;

pub use crate::runtime::End;
pub use crate::runtime::budget::{allow_steps, out_of_steps, renew_steps, steps_taken};
pub use crate::runtime::pulse::{last_site, note_progress, progress};
pub use crate::runtime::settings::{Echo, Experiment, Patience, Settings};
pub use explorer::{Exploration, Explorer, Plan};
pub use lockstep::in_lockstep;
pub use machine::{Run, Scenario};
pub use nudge::Nudged;
pub use process::take_over_process;
pub use schedule::Schedule;
pub use stall::Circling;
