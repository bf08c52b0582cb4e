//! What a scenario is written with. Unless it says otherwise, each item works on real threads too.

mod bookkeeping;
#[allow(
    missing_docs,
    reason = "what its macros expand to is public, and hidden"
)]
mod call;
mod history;
mod item;
mod random;
mod rest;
mod threads;
mod verdicts;

pub(crate) use bookkeeping::overlap_in_words;
pub use bookkeeping::{Counter, Data, Gate, Log, Room};
#[doc(hidden)]
pub use call::{Argument, Call, Shown, Unshown};
pub use call::{panic_here, panics};
pub use history::{History, expect_getter_to_lock};
pub(crate) use item::ITEM;
pub use item::{Item, expect_all_items_dropped};

pub use random::Random;
pub use rest::{at_rest, at_rest_after_spinning, expect_done};
pub use threads::{Scope, Thread, join_all, scope};
pub use verdicts::{blame, fail, pass};

/// Comes before each schedule.
pub(crate) fn begin() {
    item::open_ledger();
}
