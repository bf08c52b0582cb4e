//! The spin budget: more iterations for disabled spinners when no thread is enabled.
//!
//! Spin detection can disable a loop that would have ended. The budget lets such a loop end before
//! the schedule is called stuck.

use super::SpinBound;
use crate::record::ThreadIndex;
use crate::runtime::Execution;
use crate::runtime::spin_log::Disabled;

/// Lasts until somebody makes progress, or every spinner has had its iterations.
pub struct SpinBudget {
    progress: u64,
    /// Each thread's iterations so far.
    iterations: Vec<u32>,
    next: ThreadIndex,
}

impl SpinBudget {
    /// `None` if no thread is disabled.
    pub fn begin(e: &Execution) -> Option<Self> {
        (0..e.threads.len())
            .any(|index| e.is_unblocked(index))
            .then(|| Self {
                progress: e.progress,
                iterations: vec![0; e.threads.len()],
                next: 0,
            })
    }

    /// Whether a spinner has got out of its loop.
    pub fn is_broken(&self, e: &Execution) -> bool {
        e.progress != self.progress || e.threads.len() != self.iterations.len()
    }

    /// The thread to run next, in rotation. Each finishes its iteration before it gets another.
    pub fn next_thread(&mut self, e: &Execution, spin_bound: SpinBound) -> Option<ThreadIndex> {
        let count = self.iterations.len();
        let mut rotation = (0..count).map(|offset| (self.next + offset) % count);
        let has_budget = |&index: &ThreadIndex| {
            let (iterations, log) = (self.iterations[index], &e.threads[index].spin);
            let read_only = matches!(log.disabled, Some(Disabled::ReadOnly(_)));
            e.is_unblocked(index)
                && iterations < spin_bound.spin_budget(read_only) + e.extra_iterations
                && !log.exceeds(spin_bound)
        };
        let index = rotation
            .clone()
            .find(|&index| e.is_enabled(index))
            .or_else(|| rotation.find(has_budget))?;
        self.iterations[index] += u32::from(!e.is_enabled(index));
        self.next = index + 1;
        Some(index)
    }
}
