//! Where a thread's turn ends, and how it asks the engine for a decision.
//!
//! A turn is a transaction in Lipton's sense. Taking a mutex can always be moved later and
//! releasing it earlier, so a lock, one other visible operation and any unlocks act as a single
//! step. A thread therefore stops before each lock, and before a visible operation once its turn
//! is *committed*. `try_lock` can see inside such a step; where it is used, every operation
//! gets a turn of its own.

use super::spin::SpinKey;
use super::thread::{Pending, Touch};
use super::{End, Execution, with};
use crate::record::{Action, Failure, Site};

/// Operations with no call returning, after which the threads are taken to go on for ever.
pub const ENDLESS_WORK: u64 = 2_000_000;

pub type Yielder = corosensei::Yielder<u8, Option<Question>>;

/// A decision that is the engine's to make. Answer 0 is always the uneventful one.
#[derive(Debug, Clone, Copy)]
pub enum Question {
    /// Which of so many waiters a notify wakes.
    Waiter(u8),
    /// Whether to misbehave, in one of so many ways less one.
    Fault(u8),
    /// How many stores back a load reads, of so many that it may.
    Staleness(u8),
    /// What is known of a loop: a [`super::spin::Loop`].
    Spin(SpinKey),
}

fn switch(question: Option<Question>) -> u8 {
    let yielder = with(|e| e.me().yielder).expect("a running thread has a yielder");
    // SAFETY: the yielder lives on this thread's own stack, below the current frame.
    unsafe { &*yielder }.suspend(question)
}

/// Ends the turn. Returns once the engine lets the thread do what is pending.
pub fn stop(pending: Pending, site: Option<Site>) {
    with(|e| {
        let me = e.me();
        me.pending = pending;
        me.site = site.or(me.site);
    });
    switch(None);
}

/// Ends the schedule. The thread is abandoned where it stands, and never unwound.
pub fn halt(end: End) -> ! {
    with(|e| e.finish(end));
    loop {
        switch(None);
    }
}

pub fn ask(question: Question) -> u8 {
    match question {
        // It still takes a position, so that an experiment does not shift the later decisions.
        Question::Waiter(..=1) | Question::Fault(..=1) | Question::Staleness(..=1) => {
            with(|e| e.decisions += 1);
            0
        }
        _ => switch(Some(question)),
    }
}

/// Comes before an operation that other threads can see, and that cannot block.
pub fn before_visible(touch: Touch, site: Option<Site>, must_stop: bool) {
    if with(|e| e.count_work() || must_stop || e.turn_is_over()) {
        stop(Pending::Ready(touch), site);
    }
    with(|e| {
        let me = e.me();
        me.committed = true;
        me.site = site.or(me.site);
        super::pulse::note_site(site);
    });
}

/// Comes before an operation that can stay in the current turn.
pub fn before_mover(touch: Touch, site: Option<Site>) {
    if with(|e| e.count_work() || e.settings.every_operation && e.turn_is_over()) {
        stop(Pending::Ready(touch), site);
    }
}

/// Comes where plain code is about to run with no lock newly taken. See `Settings::gaps`.
pub fn gap(site: Option<Site>) {
    let Some(turn) = with(|e| (e.settings.gaps && !e.runs_alone()).then_some(e.turns)) else {
        return;
    };
    stop(Pending::Ready(Touch::Nothing), site);
    with(|e| {
        e.me().committed = true;
        if e.turns > turn + 1 {
            e.record(site, || Action::Resume);
        }
    });
}

impl Execution {
    /// Returns whether the thread must stop because it will never end.
    pub fn count_work(&mut self) -> bool {
        self.work += 1;
        self.me().spin.idle_streak = 0;
        if self.work.is_multiple_of(1024) {
            super::pulse::note_progress();
        }
        let endless = self.work - self.work_at_last_return > ENDLESS_WORK;
        if endless {
            self.finish(End::Failed(Failure::Endless(self.current)));
        }
        endless
    }

    fn turn_is_over(&self) -> bool {
        self.threads[self.current].committed && !self.runs_alone()
    }

    /// Whether the current thread keeps its turn for as long as it can move.
    pub fn runs_alone(&self) -> bool {
        let me = &self.threads[self.current];
        me.fused.is_some() || me.spin.is_running_out() || self.end.is_some()
    }
}
