//! A broken rule, as one analysis found it.

use crate::{Location, Rule};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub rule: Rule,
    pub witness: Analysis,
    pub at: Location,
    /// The headline: one plain sentence that makes sense alone, with no full stop.
    pub message: String,
    /// A few words to stand under the code.
    pub label: String,
    /// Other places involved, each with its own label.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<(Location, String)>,
    /// The parts whose code reaches the line, in the assignment's order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<String>,
    /// Only older evidence has this: the function that the finding moves to, if `at` lies outside
    /// it. `Self::name` means a method of the part's own items. A stored grade can depend on it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub within: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Analysis {
    Source,
    Schedule,
}
