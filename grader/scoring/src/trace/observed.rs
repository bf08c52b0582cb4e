//! What a test binary knows of a step, but cannot put into the student's words.
//!
//! Names are in her source, and the layout of her types is known only to the compiler.

use crate::Location;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Observed {
    pub subject: Option<Subject>,
    /// What the thread's locks guarded just before the step.
    pub snapshots: Vec<Snapshot>,
}

/// A lock, a condition variable or an atomic.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Object {
    pub id: u32,
    pub made_at: Option<Location>,
}

/// The object that a step uses.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subject {
    pub object: Object,
    /// The text of the step before and after the object's name.
    pub before: String,
    pub after: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    pub lock: Object,
    pub type_name: String,
    pub bytes: Vec<u8>,
}
