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
mod pulse;
mod sample;
mod schedule;
mod settings;

pub use crate::runtime::End;
pub use explorer::{Exploration, Explorer, Plan};
pub use lockstep::in_lockstep;
pub(crate) use machine::STACK_BYTES;
pub use machine::{Run, Scenario};
pub use nudge::Nudged;
pub(crate) use pulse::note_site;
pub use pulse::{last_site, note_progress, progress};
pub use schedule::Schedule;
pub use settings::{Echo, Experiment, Patience, Settings};
