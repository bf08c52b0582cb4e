//! Prints what the search found.

use scoring::{Outcome, Verdict, text};

/// One cell of a table.
pub fn in_short(verdict: &Verdict) -> String {
    match (verdict.outcome, &verdict.coverage) {
        (Outcome::Passed, Some(coverage)) => format!("holds ({})", text::coverage(coverage)),
        _ => "FAILS".to_owned(),
    }
}

/// The failing schedule, if there is one.
pub fn print_schedule(title: &str, verdict: &Verdict) {
    if let Some(trace) = &verdict.trace {
        println!("{title}: {}.\n", verdict.message);
        anstream::println!("{}", text::trace(trace));
    }
}
