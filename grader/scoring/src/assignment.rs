//! `assignment.toml`: the parts, checks, points and bans of one assignment.

mod validate;

pub(crate) use validate::MAX_POINTS;

use crate::Rule;
use serde::{Deserialize, Serialize};

/// The check of each part that runs last, and only once the others pass.
pub const STRESS_CHECK: &str = "stress";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Assignment {
    pub name: String,
    pub title: String,
    /// The assignment's place in the course.
    pub order: u32,
    pub kind: Kind,
    /// Forbidden in every part.
    #[serde(default)]
    pub forbid: Vec<Facility>,
    #[serde(rename = "part")]
    pub parts: Vec<Part>,
}

/// What the code is built from, which decides how the rules read it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// Built from atomics. Spinning is the exercise.
    Spinlock,
    /// Built from atomics and `park`. A waiter must end up asleep.
    Lock,
    /// Built from `Mutex` and `Condvar`. All state, atomics too, is touched under the lock.
    Monitor,
    /// Uses the student's monitors. Its own atomics need no lock.
    Client,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Part {
    pub name: String,
    /// The sum of the checks' points.
    pub points: u32,
    /// The exported types and functions that this part is about.
    pub items: Vec<String>,
    /// Their signatures, shown when the tests cannot be built against them.
    pub signature: String,
    /// Earlier parts whose items this one's tests need.
    #[serde(default)]
    pub built_on: Vec<String>,
    /// Replaces the assignment's kind.
    #[serde(default)]
    pub kind: Option<Kind>,
    /// Forbidden beside the assignment's list.
    #[serde(default)]
    pub forbid: Vec<Facility>,
    /// Advice that is never shown here, since the promises ask for that very thing.
    #[serde(default)]
    pub no_advice: Vec<Rule>,
    #[serde(rename = "check")]
    pub checks: Vec<Check>,
}

/// One promise, tried by one or more tests.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Check {
    pub name: String,
    pub points: u32,
    pub promise: String,
    /// Shown with a failure that no rule explains. It stops short of the answer.
    pub hint: String,
}

/// Something ready-made that an assignment can forbid, under any name and from any crate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Facility {
    Mutex,
    Condvar,
    RwLock,
    Barrier,
    /// `Once`, `OnceLock` and `LazyLock`.
    Once,
    Channel,
    /// `park` and `park_timeout`.
    Park,
    ParkTimeout,
    Sleep,
    /// Every atomic read-modify-write but `compare_exchange` and `compare_exchange_weak`.
    ReadModifyWrite,
}

impl Assignment {
    /// For code that is built or searched, and not graded.
    pub fn without_parts(name: &str, kind: Kind) -> Self {
        Self {
            name: name.to_owned(),
            title: String::new(),
            order: 0,
            kind,
            forbid: Vec::new(),
            parts: Vec::new(),
        }
    }

    pub fn part(&self, name: &str) -> Option<&Part> {
        self.parts.iter().find(|part| part.name == name)
    }

    pub fn points(&self) -> u32 {
        self.parts.iter().map(|part| part.points).sum()
    }

    /// The parts that `part` is built on, directly or not, in the assignment's order.
    pub fn bases_of(&self, part: &Part) -> Vec<&str> {
        let mut wanted: Vec<_> = part.built_on.iter().collect();
        let mut bases = Vec::new();
        for earlier in self.parts.iter().rev() {
            if wanted.contains(&&earlier.name) {
                wanted.extend(&earlier.built_on);
                bases.insert(0, earlier.name.as_str());
            }
        }
        bases
    }

    pub fn kind_of(&self, part: &Part) -> Kind {
        part.kind.unwrap_or(self.kind)
    }

    pub fn forbids(&self, part: &Part, facility: Facility) -> bool {
        self.forbid.contains(&facility) || part.forbid.contains(&facility)
    }
}
