//! Brings a copy of a release up to a newer one: a student's with `update`, or the published one
//! with `release`.

mod fetch;
mod lock_file;
mod record;
mod sync;

pub use fetch::fetch;
pub use lock_file::relock;
pub use record::{Record, Release, Workflow};
pub use sync::{FileChange, Owner, Plan, is_answer};
