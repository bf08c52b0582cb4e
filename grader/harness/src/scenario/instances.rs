//! Runs two copies of a scenario at once, to find state that two values share in a `static`.

use super::{Gate, scope};
use model::probe;
use std::cell::Cell;

thread_local! {
    /// How many copies of the scenario have not passed yet. All model threads share it.
    static COPIES_LEFT: Cell<usize> = const { Cell::new(1) };
}

pub(super) fn begin() {
    COPIES_LEFT.set(1);
}

pub(crate) fn two_at_once(scenario: fn()) {
    COPIES_LEFT.set(2);
    let copy = || {
        crate::note!("makes values of its own");
        scenario();
        pass()
    };
    scope(|s| {
        s.spawn("second main", copy);
        copy();
    });
}

/// Passes at once, and leaves the other threads where they are. Model only.
///
/// Under [`Part::two_at_once`](crate::Part::two_at_once), the other copy must pass too.
pub fn pass() -> ! {
    if COPIES_LEFT.replace(COPIES_LEFT.get() - 1) > 1 {
        Gate::default().pass();
    }
    probe::pass()
}
