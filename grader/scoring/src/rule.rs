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

    pub fn from_name(name: &str) -> Option<Rule> {
        Rule::ALL.into_iter().find(|rule| rule.name() == name)
    }

    /// Whether code that breaks it is still correct, whatever a course charges for it.
    pub fn is_advice(self) -> bool {
        self.default_severity() != Some(Severity::Error)
    }

    /// A hint that stops short of the answer.
    pub fn hint(self) -> &'static str {
        match self {
            Rule::WaitNotInLoop => {
                "A wakeup says only that the state may have changed. What does the woken thread know?"
            }
            Rule::UnlockedAccess => {
                "Which lock protects this data, and does every path to this line hold it?"
            }
            Rule::SplitCriticalSection => {
                "Once the lock is free, any thread may run. Is what you saw still true when you use it?"
            }
            Rule::MissingNotify => {
                "For each change to the state, ask who may be asleep waiting for it, and what tells them."
            }
            Rule::SignalNotBroadcast => {
                "You do not choose whom `notify_one` wakes. Will any waiter do, and is one enough?"
            }
            Rule::BusyWait => {
                "A thread that cannot go on should use no CPU time. Which thread knows when it can go on?"
            }
            Rule::WaitHoldingLock => {
                "List the locks that the thread holds as it sleeps. Which of them does its waker need?"
            }
            Rule::NonAtomicAcquire => {
                "Each operation is atomic, but the pair is not. What can another thread do between the two?"
            }
            Rule::WeakOrdering => {
                "One holder's writes must come before the next one's reads. Which two steps link them?"
            }
            Rule::LockOrder => {
                "For each thread, write down what it holds and what it asks for next. Is there a circle? One thread alone can make one."
            }
            Rule::ForbiddenApi => {
                "The exercise is to build this yourself. The handout lists what the part may be built from."
            }
            Rule::NeedlessBroadcast => "How many of the waiters can go on after this change?",
            Rule::NeedlessNotify => "Whose condition could have become true here?",
            Rule::SharedCondvar => {
                "Each notify here can wake threads that wait for something else. Could they wait apart?"
            }
            Rule::NotifyOutsideLock => {
                "This course asks for the notify to be sent while the lock is held. Where does the guard's life end?"
            }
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
