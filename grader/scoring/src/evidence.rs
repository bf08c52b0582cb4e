//! All that is learnt from one answer, before any points are given.

mod stored;

use crate::{Finding, Location, Verdict};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case", tag = "status", remote = "Self")]
pub enum Evidence {
    Tested {
        source: SourceReport,
        unbuilt: Vec<UnbuiltPart>,
        verdicts: Vec<Verdict>,
    },
    CompileError {
        source: SourceReport,
        /// The compiler's own words.
        message: String,
    },
    /// Past a limit, or tries to reach outside.
    #[serde(rename = "refused")]
    Rejected {
        #[serde(rename = "refusals")]
        rejections: Vec<Rejection>,
    },
    Missing {
        message: String,
    },
    /// The grader's own failure. It gives no score, and is never cached.
    Error {
        message: String,
    },
}

/// What is read from an answer's source.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceReport {
    /// What the source decides, since no run can: advice, and forbidden items that the model lacks.
    pub findings: Vec<Finding>,
    /// Broken rules that the source suggests. Only a schedule can make one cost points.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lints: Vec<Finding>,
    pub functions: Vec<Function>,
    /// What the student should know about the build, such as the use of an older edition.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// Where a function or method is written.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    /// The place of the name.
    pub at: Location,
    pub last_line: u32,
    /// The type whose method it is.
    pub owner: Option<String>,
    /// The parts whose code reaches it, in the assignment's order.
    pub parts: Vec<String>,
}

impl SourceReport {
    /// The innermost function around a place.
    pub fn function_at(&self, at: &Location) -> Option<&Function> {
        let around = self
            .functions
            .iter()
            .filter(|function| function.contains(at));
        around.max_by_key(|function| function.at.line)
    }
}

impl Function {
    pub fn contains(&self, at: &Location) -> bool {
        self.at.file == at.file && (self.at.line..=self.last_line).contains(&at.line)
    }
}

/// A part whose tests do not build, since an item is missing or has another signature.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct UnbuiltPart {
    pub part: String,
    /// What does not fit, in a line or two that quote no test.
    pub message: String,
    /// The place in the answer that does not fit, with its label.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<(Location, String)>,
}

/// A reason not to build an answer at all.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rejection {
    pub message: String,
    pub at: Option<Location>,
}
