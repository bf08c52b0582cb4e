//! Results as text for a terminal, in the manner of rustc.
//!
//! Every function returns whole lines with ANSI styles. Print them through `anstream`, which
//! strips the styles where they are not wanted: nothing is said by colour alone.

mod commands;
mod cost;
mod diagnostic;
mod explored;
pub mod remarks;
mod schedule;
mod scores;
mod snippet;
mod style;
mod summary;
mod words;

pub use commands::Commands;
pub use cost::cost;
pub use diagnostic::{failed_check, finding};
pub use schedule::trace;
pub use scores::scores;
pub use summary::{assignment, diagnostics};
pub use words::{coverage, list, plain, plain_lines, plural, wrap};

/// The width that text is laid out for.
const WIDTH: usize = 100;
