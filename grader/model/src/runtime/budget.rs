//! Counts all that a schedule does, so that no limit depends on the machine or its load.
//!
//! The unit is a *step*: one branch of plain code, which takes about 2 ns.

use super::{End, Execution, turn, with, with_if_inside};
use crate::record::{Action, Failure};
use std::cell::Cell;

/// What an operation on a lock or an atomic costs, with its share of the scheduling.
pub const OPERATION_STEPS: u64 = 200;
/// Plain code that runs this long with no operation is taken to be an endless loop. It is more
/// than 20 million turns of a loop that only counts.
pub const ENDLESS_STEPS: u64 = 1 << 28;
/// Plain code is looked at only once it has run this long, which ordinary code never does.
const STRIDE: u32 = 1 << 12;
/// A delay loop takes about so many steps for each turn, where another would give a spin hint.
const STEPS_IN_A_HINT: u32 = 8;

const OVER_BUDGET: &str = "the answer needs more computing time than a check is given";

thread_local! {
    static STEPS_TO_STRIDE: Cell<u32> = const { Cell::new(STRIDE) };
}

/// It lasts over all the schedules of one OS thread.
#[derive(Debug, Clone, Copy)]
pub struct Budget {
    pub spent: u64,
    pub limit: u64,
    allowance: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            spent: 0,
            limit: u64::MAX,
            allowance: u64::MAX,
        }
    }
}

/// From now on, schedules are cut short once they have taken so many more steps in all.
pub fn allow_steps(steps: u64) {
    with(|e| e.budget.allowance = steps);
    renew_steps();
}

/// Allows as many steps again, from now on.
pub fn renew_steps() {
    with(|e| e.budget.limit = e.budget.spent.saturating_add(e.budget.allowance));
}

/// The steps that this thread's schedules have taken.
pub fn steps_taken() -> u64 {
    with(|e| e.budget.spent)
}

/// Why no more schedules can be run, if the steps are used up.
pub fn out_of_steps() -> Option<&'static str> {
    with(|e| (e.budget.spent > e.budget.limit).then_some(OVER_BUDGET))
}

#[inline]
pub fn take_step() {
    let left = STEPS_TO_STRIDE.get() - 1;
    STEPS_TO_STRIDE.set(left);
    if left == 0 {
        end_stride();
    }
}

#[cold]
fn end_stride() {
    STEPS_TO_STRIDE.set(STRIDE);
    let goes_on = with_if_inside(|e| {
        e.spend(STRIDE.into());
        e.plain_streak = e.budget.spent - *e.plain_streak_start.get_or_insert(e.budget.spent);
        e.me().spin.delay((STRIDE / STEPS_IN_A_HINT).into());
        e.add_idle_work(u64::from(STRIDE) / OPERATION_STEPS);
        if e.plain_streak > e.settings.endless_steps.unwrap_or(ENDLESS_STEPS) {
            e.fail_in_plain_code(End::Failed(Failure::EndlessLoop(e.current)));
        }
        e.end.is_none()
    });
    if goes_on == Some(false) {
        turn::abandon();
    }
}

impl Execution {
    /// Charges for something, and for the plain code since the last charge.
    pub fn spend(&mut self, steps: u64) {
        self.budget.spent += steps + u64::from(STRIDE - STEPS_TO_STRIDE.replace(STRIDE));
        if self.budget.spent > self.budget.limit {
            self.finish(End::Limit(OVER_BUDGET));
        }
    }

    /// Notes that the plain code has come to an operation, and so was no endless loop.
    pub fn end_plain_streak(&mut self) {
        self.plain_streak_start = None;
        let streak = std::mem::take(&mut self.plain_streak);
        self.longest_plain_streak = self.longest_plain_streak.max(streak);
    }

    /// It uses up a search's budget, but brings no thread nearer to [`Failure::Endless`].
    pub fn add_idle_work(&mut self, work: u64) {
        self.work += work;
        self.work_at_last_return += work;
        super::pulse::note_progress();
    }

    /// Ends the schedule, with an event whose call stack shows where.
    #[cold]
    pub fn fail_in_plain_code(&mut self, end: End) {
        self.record(None, || Action::Stuck);
        self.finish(end);
    }
}
