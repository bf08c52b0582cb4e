//! Notices a thread that goes round in circles, and holds it back until that may have changed.
//!
//! Each *read* at shared state within one call is logged by site and object. A *read_only* iteration
//! changes nothing, so the next is pointless until a value that it read differs. A *noisy* iteration
//! writes (it polls through a lock, or counts its tries), so it waits for *progress*: an operation
//! by a thread that is not itself is_repeating.
//!
//! The loop may be bounded by a counter that we cannot see. So a loop met for the first time is
//! *probed*: run alone, to see whether it ends. One that does is never held, and runs out in a
//! single step. A disabled is only a hint to the scheduler: before a failure that involves one
//! counts, the engine replays it with far more spin_bound.

use super::settings::SpinBound;
use super::step::{self, Question};
use super::{Execution, with};
use crate::record::{Site, ThreadIndex};

/// Writing repeats that are scheduled like any other code: a helper may be called a few times.
const FREE_ITERATIONS: u32 = 2;
/// A noisy loop that ran out this often with no progress is an inner loop of an endless one.
const MAX_EXITS: u32 = 3;
const MAX_ENTRIES: usize = 64;
/// In spin hints. Up to here a delay can double many more times before it overflows.
const LONG_DELAY: u64 = 1 << 12;
/// A loop with fewer long delays than this is scheduled like any other code, so that a `sleep`
/// hides no schedule.
const LONG_DELAYS: u32 = 4;
/// In spin hints: the longest delay between two reads that the handouts allow.
const MAX_DELAY: u64 = 1 << 22;
/// Half of a stack.
const MAX_DEPTH: usize = 1 << 20;

/// Identifies a loop across schedules. Stack depth tells apart the callers of a helper.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SpinKey {
    site: Site,
    depth: usize,
    reads: usize,
    read_only: bool,
}

/// The answers to [`Question::Spin`].
pub enum Loop {
    Endless = 0,
    Bounded = 1,
    Unknown = 2,
}

/// What is looked at, as an index into its table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Word(usize),
    Mutex(usize),
    /// The wakeup from a `wait` or `park`, or something else that has no value.
    Other,
}

#[derive(Debug)]
struct Entry {
    site: Site,
    target: Target,
    operand: u64,
    seen: u64,
    /// The log's counters at the last visit.
    read: u32,
    writes: u32,
    progress: u64,
    writing_iterations: u32,
    exits: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Disabled {
    /// Until a value read since this read differs.
    ReadOnly(u32),
    /// Until the others' progress is past this.
    Writing(u64),
}

#[derive(Debug)]
struct RunToExit {
    entry: usize,
    read_only: bool,
    iterations: u32,
    reads: u32,
    probing: Option<SpinKey>,
}

#[derive(Debug, Default)]
pub struct SpinLog {
    entries: Vec<Entry>,
    /// The entry of the read in progress.
    latest: usize,
    reads: u32,
    writes: u32,
    own_progress: u64,
    is_repeating: bool,
    run_to_exit: Option<RunToExit>,
    pub disabled: Option<Disabled>,
    /// How deep its stack was at the latest read.
    depth: usize,
    /// The weight of its pauses: in this loop, and since its last operation.
    pub idle: u64,
    pub idle_streak: u64,
    /// The longest such streak in this loop, and how many were long.
    longest_streak: u64,
    long_delays: u32,
    pub has_read_clock: bool,
}

impl SpinLog {
    pub fn runs_to_exit(&self) -> bool {
        self.run_to_exit.is_some()
    }

    pub fn is_backing_off(&self) -> bool {
        self.long_delays >= LONG_DELAYS
    }

    /// `weight` is counted in spin hints.
    pub fn delay(&mut self, weight: u64) {
        let was_long = self.idle_streak > LONG_DELAY;
        self.idle += weight;
        self.idle_streak += weight;
        self.longest_streak = self.longest_streak.max(self.idle_streak);
        self.long_delays += u32::from(!was_long && self.idle_streak > LONG_DELAY);
    }

    fn wake_up(&mut self) {
        (self.idle, self.longest_streak, self.long_delays) = (0, 0, 0);
    }

    /// Whether more iterations might only overflow a growing delay, or a recursion's stack.
    pub fn exceeds(&self, spin_bound: SpinBound) -> bool {
        self.idle > spin_bound.limits().1
            || self.longest_streak > MAX_DELAY
            || self.depth > MAX_DEPTH
    }

    pub fn release(&mut self) {
        self.disabled = None;
    }
}

/// Comes before a read. Returns whether the thread must end its step first.
///
/// `operand` tells apart two tries that differ, such as compare-exchanges from different values.
pub fn before_read(site: Site, target: Target, operand: u64) -> bool {
    let stack_address = (&raw const site).addr();
    let pointless = with(|e| {
        e.arrive(site, target, operand, stack_address)
            .filter(|_| !e.settings.lockstep)
    });
    let Some((disabled, key)) = pointless else {
        return false;
    };
    let known = key.map_or(Loop::Endless as u32, |key| step::ask(Question::Spin(key)));
    with(|e| {
        let log = &mut e.me().spin;
        if known == Loop::Endless as u32 {
            log.disabled = Some(disabled);
            return true;
        }
        let probing = key.filter(|_| known == Loop::Unknown as u32);
        let read_only = matches!(disabled, Disabled::ReadOnly(_));
        log.entries[log.latest].exits += u32::from(!read_only);
        log.run_to_exit = Some(RunToExit {
            entry: log.latest,
            read_only,
            iterations: 0,
            reads: 0,

            probing,
        });
        probing.is_none()
    })
}

impl Execution {
    /// If the read is pointless, the disabled that it deserves, and its key if it may yet be bounded.
    fn arrive(
        &mut self,
        site: Site,
        target: Target,
        operand: u64,
        stack_address: usize,
    ) -> Option<(Disabled, Option<SpinKey>)> {
        let progress = self.others_progress(self.current);
        let depth = self.me().frames.stack.end.wrapping_sub(stack_address);
        let log = &mut self.me().spin;
        log.depth = depth;
        let same = |entry: &Entry| entry.target == target && entry.site == site;
        let Some(index) = log.entries.iter().position(same) else {
            self.first_read(site, target, operand);
            return None;
        };
        log.latest = index;
        let entry = &mut log.entries[index];
        let read_only = entry.writes == log.writes && entry.operand == operand;
        entry.operand = operand;
        let disabled = if read_only {
            Some(Disabled::ReadOnly(entry.read))
        } else {
            let (iterations, had_progress) = (entry.writing_iterations, entry.progress != progress);
            entry.writing_iterations += 1;
            entry.exits *= u32::from(!had_progress);
            // Held only at the head of its iteration, where it holds nothing that the iteration takes.
            let at_head = log
                .entries
                .iter()
                .enumerate()
                .all(|(i, other)| i == index || other.writing_iterations <= iterations);
            log.is_repeating |= iterations >= FREE_ITERATIONS;
            (iterations >= FREE_ITERATIONS && at_head && !had_progress)
                .then_some(Disabled::Writing(progress))
        };
        let disabled = disabled.filter(|&disabled| self.holds(self.current, disabled));

        match self
            .me()
            .spin
            .run_to_exit
            .as_ref()
            .map(|run_to_exit| run_to_exit.read_only)
        {
            Some(read_only_run) if read_only_run == (read_only && disabled.is_some()) => {
                return self
                    .count_solo_read(index)
                    .then(|| (disabled.unwrap_or(Disabled::Writing(progress)), None));
            }
            Some(_) => self.end_run_to_exit(false),
            None => {}
        }
        let me = self.me();
        let may_end = target != Target::Other && me.spin.entries[index].exits < MAX_EXITS;
        let key = SpinKey {
            site,
            depth,
            reads: me.spin.entries.len(),
            read_only,
        };
        Some((disabled?, may_end.then_some(key)))
    }

    fn first_read(&mut self, site: Site, target: Target, operand: u64) {
        self.end_run_to_exit(false);
        let log = &mut self.me().spin;
        if log.entries.len() == MAX_ENTRIES {
            log.entries.remove(0);
        }
        log.latest = log.entries.len();
        log.is_repeating = false;
        log.wake_up();
        log.entries.push(Entry {
            site,
            target,
            operand,
            seen: 0,
            read: 0,
            writes: 0,
            progress: 0,
            writing_iterations: 0,
            exits: 0,
        });
        self.make_progress();
    }

    /// Counts one read. Returns whether the loop has outlasted our spin_bound.
    fn count_solo_read(&mut self, index: usize) -> bool {
        let spin_bound = self.settings.spin_bound;
        let max_iterations = self
            .settings
            .probe_iterations
            .unwrap_or(spin_bound.limits().0);
        let log = &mut self.me().spin;
        let exceeded = log.exceeds(spin_bound);
        let Some(run_to_exit) = &mut log.run_to_exit else {
            return false;
        };
        run_to_exit.iterations += u32::from(run_to_exit.entry == index);
        run_to_exit.reads += 1;
        let at_head = run_to_exit.entry == index;
        let outlasted = at_head && (run_to_exit.iterations > max_iterations || exceeded)
            || run_to_exit.reads > 16 * max_iterations;
        if outlasted {
            log.entries[index].exits = MAX_EXITS;
            self.end_run_to_exit(true);
        }
        outlasted
    }

    pub fn end_run_to_exit(&mut self, endless: bool) {
        if let Some(RunToExit {
            probing: Some(key), ..
        }) = self.me().spin.run_to_exit.take()
        {
            self.loop_cache.push((key, endless));
        }
    }

    /// Completes the read announced by [`before_read`].
    pub fn saw(&mut self, value: u64) {
        let progress = self.others_progress(self.current);
        let log = &mut self.me().spin;
        log.reads += 1;
        let entry = &mut log.entries[log.latest];
        (entry.seen, entry.read, entry.writes, entry.progress) =
            (value, log.reads, log.writes, progress);
    }

    /// Notes that the current thread changed something, or may have.
    pub fn wrote(&mut self) {
        let log = &mut self.me().spin;
        log.writes += 1;
        if log
            .run_to_exit
            .as_ref()
            .is_some_and(|run_to_exit| run_to_exit.read_only)
        {
            self.end_run_to_exit(false);
        }
        if !self.me().spin.is_repeating {
            self.make_progress();
        }
    }

    /// Notes that the current thread is about to sleep, which ends any spin.
    pub fn blocks(&mut self) {
        self.end_run_to_exit(false);
        self.me().fused = None;
        self.me().spin.wake_up();
        self.wrote();
    }

    /// A spin is a repetition within one call, so the log ends with the call.
    pub fn forget_reads(&mut self) {
        self.end_run_to_exit(false);
        let me = self.me();
        me.fused = None;
        me.spin.entries.clear();
        me.spin.is_repeating = false;
        me.spin.wake_up();
        me.spin.has_read_clock = false;
        me.lock_timeouts = 0;
        self.make_progress();
    }

    fn make_progress(&mut self) {
        self.progress += 1;
        self.me().spin.own_progress += 1;
    }

    pub fn others_progress(&self, index: ThreadIndex) -> u64 {
        self.progress - self.threads[index].spin.own_progress
    }

    pub fn is_disabled(&self, index: ThreadIndex) -> bool {
        self.threads[index]
            .spin
            .disabled
            .is_some_and(|disabled| self.holds(index, disabled))
    }

    fn holds(&self, index: ThreadIndex, disabled: Disabled) -> bool {
        match disabled {
            Disabled::Writing(progress) => self.others_progress(index) == progress,
            Disabled::ReadOnly(since) => {
                self.watched(index, since).all(|entry| match entry.target {
                    Target::Word(word) => self.words[word].value() == entry.seen,
                    Target::Mutex(mutex) => {
                        u64::from(self.mutexes[mutex].owner.is_some()) == entry.seen
                    }
                    Target::Other => true,
                })
            }
        }
    }

    fn watched(&self, index: ThreadIndex, since: u32) -> impl Iterator<Item = &Entry> {
        self.threads[index]
            .spin
            .entries
            .iter()
            .filter(move |entry| entry.read >= since)
    }

    /// Lifts the disabled of a thread whose step begins. The step depends on all that it watched.
    pub fn enable(&mut self, index: ThreadIndex) {
        if let Some(Disabled::ReadOnly(since)) = self.threads[index].spin.disabled.take() {
            let mut footprint = self.footprint;
            for entry in self.watched(index, since) {
                match entry.target {
                    Target::Word(word) => footprint.read(self.words[word].id),
                    Target::Mutex(mutex) => footprint.read(self.mutexes[mutex].id),
                    Target::Other => {}
                }
            }
            self.footprint = footprint;
        }
    }

    /// See [`crate::record::Activity::Spinning`].
    pub fn taker_of_watched_word(&self, index: ThreadIndex) -> Option<(ThreadIndex, Site)> {
        let Some(Disabled::ReadOnly(since)) = self.threads[index].spin.disabled else {
            return None;
        };
        self.watched(index, since).find_map(|entry| {
            let Target::Word(word) = entry.target else {
                return None;
            };
            let taker = self.words[word].taken_by?;
            let line = |site: Site| (site.file(), site.line());
            let is_back = taker.thread == index
                && self.threads[index].site.map(line) == Some(line(taker.site));
            let is_inside = taker.acquires && self.threads[taker.thread].calls == taker.call;
            (is_back || is_inside).then_some((taker.thread, taker.site))
        })
    }
}
