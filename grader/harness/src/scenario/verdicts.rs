//! The ways in which a scenario says that a promise is broken.

use model::probe;
use model::record::{Failure, Site};
use scoring::Rule;

/// Fails the test. The message is one plain sentence, in lower case, with no full stop.
pub fn fail(message: String) -> ! {
    if !probe::is_active() {
        crate::real_threads::fail(message);
    }
    probe::fail(Failure::Assertion {
        message,
        about: None,
        blame: None,
    })
}

/// Fails the test and names the rule, where the scenario itself is sure of it. Model only.
///
/// `site` comes from a [`History`](crate::History). With none, it is where a thread is blocked.
pub fn blame(rule: Rule, site: Option<Site>, message: String) -> ! {
    probe::fail(Failure::Assertion {
        message,
        about: None,
        blame: Some((rule.name(), site)),
    })
}

/// Fails the test unless the condition holds. The rest is as for `format!`.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            $crate::fail(format!($($message)+));
        }
    };
}

/// Adds a few words to the schedule that the student sees.
#[macro_export]
macro_rules! note {
    ($($text:tt)+) => {
        if $crate::model::probe::is_narrating() {
            $crate::model::probe::note(format!($($text)+));
        }
    };
}
