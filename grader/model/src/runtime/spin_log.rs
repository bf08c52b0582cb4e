//! What one thread has read in its current call. [`super::spin`] finds the spins in it.

use super::question::LoopId;
use super::settings::SpinBound;
use crate::record::Site;

/// A delay of more spin hints than this is long. It can still double many times before it overflows.
const LONG_DELAY: u64 = 1 << 12;
/// A loop with fewer long delays is scheduled like any other code, so a `sleep` hides no schedule.
const LONG_DELAYS: u32 = 4;
/// The longest delay between two reads that the handouts allow, in spin hints.
const MAX_DELAY: u64 = 1 << 22;
/// A spin by recursion is stopped when it has used half of its stack.
const MAX_DEPTH: usize = 1 << 20;

#[derive(Debug, Default)]
pub struct SpinLog {
    pub entries: Vec<Entry>,
    /// The index of the entry that is being read.
    pub latest: usize,
    /// The thread's counts of reads, of writes and of progress.
    pub reads: u32,
    pub writes: u32,
    pub own_progress: u64,
    /// Whether it repeats a writing loop. Its writes then do not count as progress.
    pub is_repeating: bool,
    pub run_to_exit: Option<RunToExit>,
    pub disabled: Option<Disabled>,
    /// The depth of its stack at the latest read.
    pub depth: usize,
    pub delays: Delays,
    pub has_read_clock: bool,
}

/// The latest read of one target from one site.
#[derive(Debug)]
pub struct Entry {
    pub site: Site,
    pub target: Target,
    /// Tells apart two tries that differ, such as compare-exchanges from different values.
    pub operand: u64,
    pub value: u64,
    /// The thread's reads and writes at that time, and the progress of the other threads.
    pub reads: u32,
    pub writes: u32,
    pub others_progress: u64,
    pub writing_iterations: u32,
    /// How often its writing loop has run to its exit since another thread made progress.
    pub exits: u32,
}

/// What is read, as an index into its table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Word(usize),
    Mutex(usize),
    /// The wakeup from a `wait` or `park`, or something else that has no value.
    Other,
}

/// Until when a spinner is disabled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Disabled {
    /// Until a value changes that it has read since the read with this number.
    ReadOnly(u32),
    /// Until the progress of the other threads is past this count.
    Writing(u64),
}

/// A loop that runs alone, until it exits or passes the spin bound.
#[derive(Debug)]
pub struct RunToExit {
    /// The index of the entry at the head of the loop.
    pub head: usize,
    pub is_read_only: bool,
    pub iterations: u32,
    pub reads: u32,
    /// Set if the loop is new, so that the result goes into the loop cache.
    pub probe: Option<LoopId>,
}

/// The pauses of one loop, counted in spin hints.
#[derive(Debug, Default)]
pub struct Delays {
    pub total: u64,
    /// Since the thread's last operation.
    pub current: u64,
    longest: u64,
    long_ones: u32,
}

impl Delays {
    pub fn add(&mut self, hints: u64) {
        let was_long = self.current > LONG_DELAY;
        self.total += hints;
        self.current += hints;
        self.longest = self.longest.max(self.current);
        self.long_ones += u32::from(!was_long && self.current > LONG_DELAY);
    }

    pub fn start_new_loop(&mut self) {
        (self.total, self.longest, self.long_ones) = (0, 0, 0);
    }

    pub fn is_backing_off(&self) -> bool {
        self.long_ones >= LONG_DELAYS
    }
}

impl SpinLog {
    /// Whether more iterations could overflow a growing delay, or the stack.
    pub fn exceeds(&self, bound: SpinBound) -> bool {
        self.exceeds_hints(bound.hints())
    }

    pub fn exceeds_hints(&self, hints: u64) -> bool {
        self.delays.total > hints || self.delays.longest > MAX_DELAY || self.depth > MAX_DEPTH
    }

    /// The reads of a read-only iteration that began with the read of this number.
    pub fn reads_since(&self, first: u32) -> impl Iterator<Item = &Entry> {
        self.entries
            .iter()
            .filter(move |entry| entry.reads >= first)
    }
}
