//! The rules of the course.

use serde::{Deserialize, Serialize};
use std::fmt;

/// A rule that an answer can break. The names are a contract.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    WaitNotInLoop,
    UnlockedAccess,
    SplitCriticalSection,
    MissingNotify,
    SignalNotBroadcast,
    BusyWait,
    WaitHoldingLock,
    NonAtomicAcquire,
    WeakOrdering,
    LockOrder,
    ForbiddenApi,
    NeedlessBroadcast,
    NeedlessNotify,
    SharedCondvar,
    NotifyOutsideLock,
}

/// Whether a broken rule costs points.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    Error,
    Advice,
}

impl Rule {
    pub const ALL: [Rule; 15] = [
        Rule::WaitNotInLoop,
        Rule::UnlockedAccess,
        Rule::SplitCriticalSection,
        Rule::MissingNotify,
        Rule::SignalNotBroadcast,
        Rule::BusyWait,
        Rule::WaitHoldingLock,
        Rule::NonAtomicAcquire,
        Rule::WeakOrdering,
        Rule::LockOrder,
        Rule::ForbiddenApi,
        Rule::NeedlessBroadcast,
        Rule::NeedlessNotify,
        Rule::SharedCondvar,
        Rule::NotifyOutsideLock,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Rule::WaitNotInLoop => "wait-not-in-loop",
            Rule::UnlockedAccess => "unlocked-access",
            Rule::SplitCriticalSection => "split-critical-section",
            Rule::MissingNotify => "missing-notify",
            Rule::SignalNotBroadcast => "signal-not-broadcast",
            Rule::BusyWait => "busy-wait",
            Rule::WaitHoldingLock => "wait-holding-lock",
            Rule::NonAtomicAcquire => "non-atomic-acquire",
            Rule::WeakOrdering => "weak-ordering",
            Rule::LockOrder => "lock-order",
            Rule::ForbiddenApi => "forbidden-api",
            Rule::NeedlessBroadcast => "needless-broadcast",
            Rule::NeedlessNotify => "needless-notify",
            Rule::SharedCondvar => "shared-condvar",
            Rule::NotifyOutsideLock => "notify-outside-lock",
        }
    }

    /// The severity where the course sets none; `None` for a rule that is off.
    pub fn default_severity(self) -> Option<Severity> {
        match self {
            Rule::NotifyOutsideLock => None,
            Rule::NeedlessBroadcast | Rule::NeedlessNotify | Rule::SharedCondvar => {
                Some(Severity::Advice)
            }
            _ => Some(Severity::Error),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
