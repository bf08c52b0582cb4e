//! What every tool gives back.

use std::collections::BTreeSet;

/// What a tool holds against a program, such as parts that fail. `None` if it cannot be built.
pub type Complaints = Option<BTreeSet<String>>;
