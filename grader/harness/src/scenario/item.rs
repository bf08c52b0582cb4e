//! The items that a test sends through a buffer.

use super::fail;
use model::probe::{self, RaceDetector};
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;

/// Its name in a race.
pub const ITEM: &str = "an item";

/// A numbered thing that is `Send` and nothing else: not `Sync`, `Clone`, `Debug` or `Default`.
///
/// On the model, the test fails if it is dropped twice, or if it reaches another thread with no
/// synchronization.
pub struct Item {
    id: usize,
    /// Its schedule and its line in the ledger.
    entry: Option<(u64, usize)>,
    contents: RaceDetector,
    not_sync: PhantomData<Cell<()>>,
}

#[derive(Default)]
struct Ledger {
    schedule: u64,
    /// Each item's id, and whether it has been dropped.
    items: Vec<(usize, bool)>,
}

thread_local! {
    static LEDGER: RefCell<Ledger> = RefCell::default();
}

pub(super) fn open_ledger() {
    LEDGER.with_borrow_mut(|ledger| {
        ledger.schedule += 1;
        // The list lies in the last schedule's heap, which is gone.
        std::mem::forget(std::mem::take(&mut ledger.items));
    });
}

impl Item {
    /// The schedule shows it as `item <id>`.
    pub fn new(id: usize) -> Self {
        let mut item = Self {
            id,
            entry: None,
            contents: RaceDetector::default(),
            not_sync: PhantomData,
        };
        if probe::is_active() {
            item.contents.access(ITEM, true, false);
            item.entry = LEDGER.with_borrow_mut(|ledger| {
                ledger.items.push((id, false));
                Some((ledger.schedule, ledger.items.len() - 1))
            });
        }
        item
    }

    /// Reads its number and drops it, as a consumer would. The schedule shows that it got it.
    pub fn take(self) -> usize {
        if probe::is_active() {
            self.contents.access(ITEM, false, false);
            crate::note!("has item {}", self.id);
        }
        self.id
    }

    pub(super) fn label(&self) -> usize {
        self.id
    }
}

impl Drop for Item {
    fn drop(&mut self) {
        let Some((schedule, line)) = self.entry else {
            return;
        };
        let again = LEDGER.with_borrow_mut(|ledger| {
            let entry = ledger
                .items
                .get_mut(line)
                .filter(|_| ledger.schedule == schedule);
            entry.is_some_and(|(_, dropped)| std::mem::replace(dropped, true))
        });
        if again {
            fail(format!("item {} is dropped twice", self.id));
        }
    }
}

/// Fails unless every item made in this schedule has been dropped. Model only.
pub fn expect_all_items_dropped() {
    let leaked =
        LEDGER.with_borrow(|ledger| ledger.items.iter().find(|(_, dropped)| !dropped).copied());
    if let Some((id, _)) = leaked {
        fail(format!("item {id} is never dropped"));
    }
}
