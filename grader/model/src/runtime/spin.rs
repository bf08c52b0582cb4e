//! Notices a thread that goes round in circles, and holds it back until that may have changed.
//!
//! Each *look* at shared state within one call is logged by site and object. A *quiet* lap
//! changes nothing, so the next is pointless until a value that it read differs. A *noisy* lap
//! writes (it polls through a lock, or counts its tries), so it waits for *news*: an operation
//! by a thread that is not itself lapping.
//!
//! The loop may be bounded by a counter that we cannot see. So a loop met for the first time is
//! *probed*: run alone, to see whether it ends. One that does is never held, and runs out in a
//! single turn. A hold is only a hint to the scheduler: before a failure that involves one
//! counts, the engine replays it with far more patience.

use super::settings::Patience;
use super::turn::{self, Question};
use super::{Execution, with};
use crate::record::{Site, ThreadIndex};

/// Noisy repeats that are scheduled like any other code: a helper may be called a few times.
const FREE_LAPS: u32 = 2;
/// A noisy loop that ran out this often with no news is an inner loop of an endless one.
const MAX_RUN_OUTS: u32 = 3;
const MAX_ENTRIES: usize = 64;
/// In spin hints. Up to here a delay can double many more times before it overflows.
const LONG_DELAY: u64 = 1 << 12;
/// A loop with fewer long delays than this is scheduled like any other code, so that a `sleep`
/// hides no schedule.
const LONG_DELAYS: u32 = 4;
/// In spin hints: the longest delay between two looks that the handouts allow.
const MAX_DELAY: u64 = 1 << 22;
/// Half of a stack.
const MAX_DEPTH: usize = 1 << 20;

/// Identifies a loop across schedules. Stack depth tells apart the callers of a helper.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SpinKey {
    site: Site,
    depth: usize,
    looks: usize,
    quiet: bool,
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
    look: u32,
    writes: u32,
    news: u64,
    noisy_laps: u32,
    run_outs: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hold {
    /// Until a value read since this look differs.
    Quiet(u32),
    /// Until the others' news is past this.
    Noisy(u64),
}

#[derive(Debug)]
struct RunOut {
    entry: usize,
    quiet: bool,
    laps: u32,
    looks: u32,
    probing: Option<SpinKey>,
}

#[derive(Debug, Default)]
pub struct SpinLog {
    entries: Vec<Entry>,
    /// The entry of the look in progress.
    latest: usize,
    looks: u32,
    writes: u32,
    own_news: u64,
    lapping: bool,
    run_out: Option<RunOut>,
    pub hold: Option<Hold>,
    /// How deep its stack was at the latest look.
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
    pub fn is_running_out(&self) -> bool {
        self.run_out.is_some()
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

    /// Whether more laps might only overflow a growing delay, or a recursion's stack.
    pub fn is_worn_out(&self, patience: Patience) -> bool {
        self.idle > patience.run_out_limits().1
            || self.longest_streak > MAX_DELAY
            || self.depth > MAX_DEPTH
    }

    pub fn release(&mut self) {
        self.hold = None;
    }
}

/// Comes before a look. Returns whether the thread must end its turn first.
///
/// `operand` tells apart two tries that differ, such as compare-exchanges from different values.
pub fn before_look(site: Site, target: Target, operand: u64) -> bool {
    let stack_address = (&raw const site).addr();
    let pointless = with(|e| {
        e.arrive(site, target, operand, stack_address)
            .filter(|_| !e.settings.lockstep)
    });
    let Some((hold, key)) = pointless else {
        return false;
    };
    let known = key.map_or(Loop::Endless as u32, |key| turn::ask(Question::Spin(key)));
    with(|e| {
        let log = &mut e.me().spin;
        if known == Loop::Endless as u32 {
            log.hold = Some(hold);
            return true;
        }
        let probing = key.filter(|_| known == Loop::Unknown as u32);
        let quiet = matches!(hold, Hold::Quiet(_));
        log.entries[log.latest].run_outs += u32::from(!quiet);
        log.run_out = Some(RunOut {
            entry: log.latest,
            quiet,
            laps: 0,
            looks: 0,

            probing,
        });
        probing.is_none()
    })
}

impl Execution {
    /// If the look is pointless, the hold that it deserves, and its key if it may yet be bounded.
    fn arrive(
        &mut self,
        site: Site,
        target: Target,
        operand: u64,
        stack_address: usize,
    ) -> Option<(Hold, Option<SpinKey>)> {
        let news = self.others_news(self.current);
        let depth = self.me().frames.stack.end.wrapping_sub(stack_address);
        let log = &mut self.me().spin;
        log.depth = depth;
        let same = |entry: &Entry| entry.target == target && entry.site == site;
        let Some(index) = log.entries.iter().position(same) else {
            self.first_look(site, target, operand);
            return None;
        };
        log.latest = index;
        let entry = &mut log.entries[index];
        let quiet = entry.writes == log.writes && entry.operand == operand;
        entry.operand = operand;
        let hold = if quiet {
            Some(Hold::Quiet(entry.look))
        } else {
            let (laps, had_news) = (entry.noisy_laps, entry.news != news);
            entry.noisy_laps += 1;
            entry.run_outs *= u32::from(!had_news);
            // Held only at the head of its lap, where it holds nothing that the lap takes.
            let at_head = log
                .entries
                .iter()
                .enumerate()
                .all(|(i, other)| i == index || other.noisy_laps <= laps);
            log.lapping |= laps >= FREE_LAPS;
            (laps >= FREE_LAPS && at_head && !had_news).then_some(Hold::Noisy(news))
        };
        let hold = hold.filter(|&hold| self.holds(self.current, hold));

        match self.me().spin.run_out.as_ref().map(|run_out| run_out.quiet) {
            Some(quiet_run) if quiet_run == (quiet && hold.is_some()) => {
                return self
                    .lap_of_run_out(index)
                    .then(|| (hold.unwrap_or(Hold::Noisy(news)), None));
            }
            Some(_) => self.end_run_out(false),
            None => {}
        }
        let me = self.me();
        let may_end = target != Target::Other && me.spin.entries[index].run_outs < MAX_RUN_OUTS;
        let key = SpinKey {
            site,
            depth,
            looks: me.spin.entries.len(),
            quiet,
        };
        Some((hold?, may_end.then_some(key)))
    }

    fn first_look(&mut self, site: Site, target: Target, operand: u64) {
        self.end_run_out(false);
        let log = &mut self.me().spin;
        if log.entries.len() == MAX_ENTRIES {
            log.entries.remove(0);
        }
        log.latest = log.entries.len();
        log.lapping = false;
        log.wake_up();
        log.entries.push(Entry {
            site,
            target,
            operand,
            seen: 0,
            look: 0,
            writes: 0,
            news: 0,
            noisy_laps: 0,
            run_outs: 0,
        });
        self.make_news();
    }

    /// Counts one look. Returns whether the loop has outlasted our patience.
    fn lap_of_run_out(&mut self, index: usize) -> bool {
        let patience = self.settings.patience;
        let max_laps = self
            .settings
            .probe_laps
            .unwrap_or(patience.run_out_limits().0);
        let log = &mut self.me().spin;
        let worn_out = log.is_worn_out(patience);
        let Some(run_out) = &mut log.run_out else {
            return false;
        };
        run_out.laps += u32::from(run_out.entry == index);
        run_out.looks += 1;
        let at_head = run_out.entry == index;
        let outlasted =
            at_head && (run_out.laps > max_laps || worn_out) || run_out.looks > 16 * max_laps;
        if outlasted {
            log.entries[index].run_outs = MAX_RUN_OUTS;
            self.end_run_out(true);
        }
        outlasted
    }

    pub fn end_run_out(&mut self, endless: bool) {
        if let Some(RunOut {
            probing: Some(key), ..
        }) = self.me().spin.run_out.take()
        {
            self.lessons.push((key, endless));
        }
    }

    /// Completes the look announced by [`before_look`].
    pub fn saw(&mut self, value: u64) {
        let news = self.others_news(self.current);
        let log = &mut self.me().spin;
        log.looks += 1;
        let entry = &mut log.entries[log.latest];
        (entry.seen, entry.look, entry.writes, entry.news) = (value, log.looks, log.writes, news);
    }

    /// Notes that the current thread changed something, or may have.
    pub fn wrote(&mut self) {
        let log = &mut self.me().spin;
        log.writes += 1;
        if log.run_out.as_ref().is_some_and(|run_out| run_out.quiet) {
            self.end_run_out(false);
        }
        if !self.me().spin.lapping {
            self.make_news();
        }
    }

    /// Notes that the current thread is about to sleep, which ends any spin.
    pub fn blocks(&mut self) {
        self.end_run_out(false);
        self.me().fused = None;
        self.me().spin.wake_up();
        self.wrote();
    }

    /// A spin is a repetition within one call, so the log ends with the call.
    pub fn forget_looks(&mut self) {
        self.end_run_out(false);
        let me = self.me();
        me.fused = None;
        me.spin.entries.clear();
        me.spin.lapping = false;
        me.spin.wake_up();
        me.spin.has_read_clock = false;
        me.lock_timeouts = 0;
        self.make_news();
    }

    fn make_news(&mut self) {
        self.news += 1;
        self.me().spin.own_news += 1;
    }

    pub fn others_news(&self, index: ThreadIndex) -> u64 {
        self.news - self.threads[index].spin.own_news
    }

    pub fn is_held(&self, index: ThreadIndex) -> bool {
        self.threads[index]
            .spin
            .hold
            .is_some_and(|hold| self.holds(index, hold))
    }

    fn holds(&self, index: ThreadIndex, hold: Hold) -> bool {
        match hold {
            Hold::Noisy(news) => self.others_news(index) == news,
            Hold::Quiet(since) => self.watched(index, since).all(|entry| match entry.target {
                Target::Word(word) => self.words[word].value() == entry.seen,
                Target::Mutex(mutex) => {
                    u64::from(self.mutexes[mutex].owner.is_some()) == entry.seen
                }
                Target::Other => true,
            }),
        }
    }

    fn watched(&self, index: ThreadIndex, since: u32) -> impl Iterator<Item = &Entry> {
        self.threads[index]
            .spin
            .entries
            .iter()
            .filter(move |entry| entry.look >= since)
    }

    /// Lifts the hold of a thread whose turn begins. The turn depends on all that it watched.
    pub fn lift_hold(&mut self, index: ThreadIndex) {
        if let Some(Hold::Quiet(since)) = self.threads[index].spin.hold.take() {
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
        let Some(Hold::Quiet(since)) = self.threads[index].spin.hold else {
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
