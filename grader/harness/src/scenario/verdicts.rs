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

/// Passes at once, leaving the other threads where they stand. Model only.
pub fn pass() -> ! {
    probe::pass()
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

/// Whether a type has a trait, as a `bool`: `implements!(SpinLock<Rc<u8>>, Sync)`.
#[macro_export]
macro_rules! implements {
    ($type:ty, $bound:path) => {{
        // An inherent constant wins over a trait's, if its bound holds.
        struct Probe<T>(std::marker::PhantomData<T>);
        #[allow(dead_code)]
        trait Fallback {
            const HOLDS: bool = false;
        }
        impl<T> Fallback for Probe<T> {}
        #[allow(dead_code)]
        impl<T: $bound> Probe<T> {
            const HOLDS: bool = true;
        }
        <Probe<$type>>::HOLDS
    }};
}
