//! Everything that is known about the schedule in progress.

use super::AddressMap;
use super::budget::Budget;
use super::clock::Clock;
use super::condvar::CondvarState;
use super::data::{DataState, SignalState};
use super::footprint::Footprint;
use super::memory::Memory;
use super::mutex::MutexState;
use super::orderings::Word;

use super::settings::Settings;
use super::spin::SpinKey;
use super::thread::Thread;
use crate::record::{
    Action, Activity, CallStack, Event, Failure, ObjectId, Site, ThreadIndex, UnlockedAccess, Use,
};

use std::mem;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// Far more than anybody reads, and than any test counts.
const MAX_EVENTS: usize = 200_000;

/// A call stack takes long to capture, and a schedule is shown in fewer fuel than this.
pub const MAX_STACKS: usize = 1_000;

/// How a schedule ends.
#[derive(Debug, Clone, PartialEq)]
pub enum End {
    /// No promise was broken.
    Passed,
    /// One was.
    Failed(Failure),
    /// It met a limit of the model, which is no fault of the answer.
    Limit(&'static str),
}

#[derive(Default)]
pub struct Execution {
    pub settings: Settings,
    /// Tells this schedule's bindings from those that a static kept from an earlier one.
    pub epoch: u32,
    pub end: Option<End>,

    pub threads: Vec<Thread>,
    pub current: ThreadIndex,
    /// The bodies of threads that have no coroutine yet.
    pub unstarted: Vec<Box<dyn FnOnce()>>,

    pub objects: ObjectId,
    pub mutexes: Vec<MutexState>,
    pub condvars: Vec<CondvarState>,
    pub words: Vec<Word>,
    /// The index of the word at each address.
    pub word_at: AddressMap<usize>,
    /// For each `SeqCst` fence, what it and those before it knew of.
    pub fences: Vec<Clock>,
    pub data: Vec<DataState>,
    pub signals: Vec<SignalState>,
    /// `None` unless the process is given over to the model.
    pub memory: Option<Box<Memory>>,
    /// Whether a stack has turned out to be shared, so that earlier accesses to it went unchecked.
    pub was_watched_late: bool,
    /// The serial numbers of the accesses to memory that have failed the schedule.
    pub at_fault: Vec<u32>,
    /// If set, events get their call stacks, and these accesses become events.
    pub pinpoint: Option<Vec<u32>>,
    /// Whether the `Arc` that is being counted is the test's or the model's own.
    pub is_bookkeeping: bool,
    pub budget: Budget,
    /// The fuel since the last operation, and the most that have led to one.
    pub plain_streak: u64,
    pub longest_plain_streak: u64,
    /// What had been spent when that streak became long enough to look at.
    pub plain_streak_start: Option<u64>,

    /// The serial number of the latest atomic store, and of the latest that all threads see.
    pub stores: u32,
    pub settled_stores: u32,
    /// The time that has passed in sleeps and timeouts.
    pub slept: Duration,

    pub steps: u32,
    /// How many decisions have been made: the position in the schedule.
    pub decisions: u32,
    pub footprint: Footprint,
    /// Operations so far, which is what a search's budget counts.
    pub work: u64,
    pub work_at_last_return: u64,
    /// Counts the operations of threads that are not going round in circles.
    pub progress: u64,
    /// Iterations that the test wants each spinner to run before the next rest.
    pub extra_iterations: u32,
    /// What each thread was doing at the latest rest.
    pub quiescent: Vec<Activity>,

    pub recording: bool,
    /// Whether calls and notes are put into words too.
    pub narrating: bool,
    pub events: Vec<Event>,

    /// The loops that were probed, and whether each is endless.
    pub loop_cache: Vec<(SpinKey, bool)>,
    /// Set once a mutex is tried or peeked at, which can see into a critical section.
    pub peeked: bool,
    pub unlocked_access: Option<UnlockedAccess>,
    /// These two add up over schedules, until the engine takes them.
    pub uses: Vec<Use>,
    pub broadcasts: Vec<Site>,
}

/// Ties an object to its state in the current schedule, on first use.
///
/// Nothing else about the object is reset, so `new` can be `const` and statics work.
#[derive(Debug, Default)]
pub struct Binding(AtomicU64);

impl Binding {
    pub const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    /// The object's index in a table of length `len`, if it has one in this schedule.
    pub fn index(&self, epoch: u32, len: usize) -> Option<usize> {
        let bits = self.0.load(Relaxed);
        let index = bits as u32 as usize;
        ((bits >> 32) as u32 == epoch && index < len).then_some(index)
    }

    pub fn bind(&self, epoch: u32, index: usize) {
        self.0.store(u64::from(epoch) << 32 | index as u64, Relaxed);
    }
}

impl Execution {
    /// Starts afresh, keeping the allocations.
    pub fn reset(&mut self, settings: &Settings) {
        static EPOCHS: AtomicU32 = AtomicU32::new(1);
        fn emptied<T>(table: &mut Vec<T>) -> Vec<T> {
            table.clear();
            mem::take(table)
        }
        // They belong to an abandoned schedule, whose destructors must not run.
        self.unstarted.drain(..).for_each(mem::forget);
        self.word_at.clear();
        let mut kept_settings = mem::take(&mut self.settings);
        if kept_settings != *settings {
            kept_settings = settings.clone();
        }
        *self = Self {
            settings: kept_settings,
            epoch: EPOCHS.fetch_add(1, Relaxed),
            threads: emptied(&mut self.threads),
            unstarted: mem::take(&mut self.unstarted),
            mutexes: emptied(&mut self.mutexes),
            condvars: emptied(&mut self.condvars),
            words: emptied(&mut self.words),
            data: emptied(&mut self.data),
            signals: emptied(&mut self.signals),
            events: emptied(&mut self.events),
            word_at: mem::take(&mut self.word_at),
            memory: self.memory.take(),
            budget: self.budget,
            uses: mem::take(&mut self.uses),
            broadcasts: mem::take(&mut self.broadcasts),
            ..Self::default()
        };
    }

    pub fn me(&mut self) -> &mut Thread {
        &mut self.threads[self.current]
    }

    pub fn new_object(&mut self) -> ObjectId {
        self.objects += 1;
        self.objects - 1
    }

    /// The first end stands.
    pub fn finish(&mut self, end: End) {
        if self.end.is_none() {
            // The copy outlives the schedule's heap.
            self.end = Some(end.clone());
        }
    }

    #[inline]
    pub fn record(&mut self, site: Option<Site>, action: impl FnOnce() -> Action) {
        if self.recording && self.end.is_none() && self.events.len() < MAX_EVENTS {
            self.push_event(site, &action());
        }
    }

    #[cold]
    fn push_event(&mut self, site: Option<Site>, action: &Action) {
        let is_wanted =
            self.events.len() < MAX_STACKS || matches!(action, Action::Memory(_) | Action::Stuck);
        let event = Event {
            thread: self.current,
            step: self.steps,
            site,
            action: action.clone(),
            stack: (self.pinpoint.is_some() && is_wanted).then(CallStack::capture),
        };
        if let Some(echo) = self.settings.echo {
            let names: Vec<_> = (0..self.threads.len())
                .map(|index| self.name(index))
                .collect();
            echo.0(&names, &event);
        }
        self.events.push(event);
    }
}
