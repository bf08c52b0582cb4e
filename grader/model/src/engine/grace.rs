//! Extra laps for held spinners once nothing else can move, in case holding them was a mistake.

use super::Patience;
use crate::record::ThreadIndex;
use crate::runtime::Execution;
use crate::runtime::spin::Hold;

/// Lasts until somebody makes news, or every spinner has had its laps.
pub struct Grace {
    news: u64,
    /// Each thread's laps so far.
    laps: Vec<u32>,
    next: ThreadIndex,
}

impl Grace {
    /// `None` if no thread is held.
    pub fn begin(e: &Execution) -> Option<Self> {
        (0..e.threads.len())
            .any(|index| e.is_unblocked(index))
            .then(|| Self {
                news: e.news,
                laps: vec![0; e.threads.len()],
                next: 0,
            })
    }

    /// Whether a spinner has got out of its loop.
    pub fn is_broken(&self, e: &Execution) -> bool {
        e.news != self.news || e.threads.len() != self.laps.len()
    }

    /// The thread to run next, in rotation. A lap is finished before another is granted.
    pub fn next_thread(&mut self, e: &Execution, patience: Patience) -> Option<ThreadIndex> {
        let count = self.laps.len();
        let mut rotation = (0..count).map(|offset| (self.next + offset) % count);
        let has_laps_left = |&index: &ThreadIndex| {
            let (laps, log) = (self.laps[index], &e.threads[index].spin);
            let quiet = matches!(log.hold, Some(Hold::Quiet(_)));
            e.is_unblocked(index)
                && laps < patience.grace_laps(quiet) + e.extra_laps
                && !log.is_worn_out(patience)
        };
        let index = rotation
            .clone()
            .find(|&index| e.can_move(index))
            .or_else(|| rotation.find(has_laps_left))?;
        self.laps[index] += u32::from(!e.can_move(index));
        self.next = index + 1;
        Some(index)
    }
}
