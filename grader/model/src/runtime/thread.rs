//! A model thread, and whether it can move.

use super::Execution;
use super::clock::{Clock, Clocks};
use super::memory::Frames;
use super::spin::SpinLog;
use super::step::Yielder;
use crate::record::{Activity, ObjectId, Site, ThreadIndex, ThreadState, WakeCause};
use std::any::Any;

/// A set of threads is one `u64`.
pub const MAX_THREADS: usize = 64;

/// The role of each thread that the answer starts.
pub const ANSWERS_ROLE: &str = "your thread";

/// What a stopped thread does next.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Pending {
    #[default]
    Start,
    Ready,
    Lock(usize),
    Wait {
        condvar: usize,
        mutex: usize,
        timed: bool,
    },
    Park {
        timed: bool,
    },
    Join(ThreadIndex),
    Gate(usize),
    Quiescence,
    Done,
}

/// A `thread_local!` value. A raw pointer, so that an abandoned thread's is never dropped.
pub struct Local {
    pub key: usize,
    /// `None` once destroyed.
    pub value: Option<*mut dyn Any>,
}

#[derive(Default)]
pub struct Thread {
    pub role: &'static str,
    /// What `Thread::name` gives.
    pub given_name: Option<&'static str>,
    pub yielder: Option<*const Yielder>,

    pub pending: Pending,
    pub site: Option<Site>,
    pub stack: Option<crate::record::CallStack>,
    pub call: Option<&'static str>,
    pub calls: u32,
    pub notifies: u32,
    pub frames: Frames,
    /// Whether this step has done something that cannot be moved later. See [`super::step`].
    pub committed: bool,
    /// The object until whose next change an experiment lets no other thread in.
    pub fused: Option<ObjectId>,
    /// The interchangeable thread spawned just before it.
    pub symmetric_to: Option<ThreadIndex>,
    pub has_moved: bool,
    pub spin: SpinLog,

    pub clocks: Clocks,
    pub released_by_fence: Clock,
    pub to_acquire_by_fence: Clock,
    pub mutexes_held: u32,
    /// What `calls` was when it last gave up a mutex.
    pub last_unlock_in: Option<u32>,

    pub token_id: ObjectId,
    pub token: Option<Box<Clocks>>,
    /// Why its `wait` or `park` is about to return, if not for a notify.
    pub false_wake: Option<WakeCause>,

    /// Whether the lock that it waits for has a timeout, and how often in a row that was needed.
    pub has_lock_timeout: bool,
    pub lock_timeouts: u32,
    pub panicking: bool,
    /// How many `catch_unwind` calls it is inside.
    pub catchers: u32,
    pub locals: Vec<Local>,
}

impl Thread {
    pub fn is_asleep(&self) -> bool {
        match self.pending {
            Pending::Wait { .. } => true,
            Pending::Park { .. } => self.token.is_none() && self.false_wake.is_none(),
            _ => false,
        }
    }
}

impl Execution {
    /// Whether the thread's next operation could happen, were it not held back as a spinner.
    pub fn is_unblocked(&self, index: ThreadIndex) -> bool {
        let thread = &self.threads[index];
        match thread.pending {
            Pending::Start | Pending::Ready => true,
            Pending::Lock(mutex) => {
                self.mutexes[mutex].owner.is_none()
                    || thread.has_lock_timeout && thread.false_wake.is_some()
            }
            Pending::Park { .. } => !thread.is_asleep(),
            Pending::Join(other) => self.threads[other].pending == Pending::Done,
            Pending::Gate(gate) => self.signals[gate].open,
            Pending::Wait { .. } | Pending::Quiescence | Pending::Done => false,
        }
    }

    pub fn is_enabled(&self, index: ThreadIndex) -> bool {
        self.is_unblocked(index) && !self.is_disabled(index)
    }

    /// The set of threads that may have the next step.
    ///
    /// One that has backed off for long, several times in one loop, lets all others go first.
    /// Otherwise a hostile schedule could make it lose every race, until a doubling delay overflows.
    pub fn enabled(&self) -> u64 {
        let (mut enabled, mut backing_off) = (0, 0);
        for (index, thread) in self.threads.iter().enumerate() {
            enabled |= u64::from(self.is_enabled(index)) << index;
            backing_off |= u64::from(thread.spin.is_backing_off()) << index;
        }
        if enabled & !backing_off == 0 {
            enabled
        } else {
            enabled & !backing_off
        }
    }

    /// Of interchangeable threads that have yet to move, only the first need be tried.
    pub fn without_symmetric(&self, enabled: u64) -> u64 {
        let mut distinct = enabled;
        for (index, thread) in self.threads.iter().enumerate() {
            if let Some(symmetric_to) = thread.symmetric_to
                && !thread.has_moved
                && !self.threads[symmetric_to].has_moved
                && enabled & 1 << symmetric_to != 0
            {
                distinct &= !(1 << index);
            }
        }
        distinct
    }

    pub fn activity(&self, index: ThreadIndex) -> Activity {
        if self.is_enabled(index) {
            return Activity::Running;
        }
        if self.is_unblocked(index) {
            return Activity::Spinning {
                taken_by: self.taker_of_watched_word(index),
            };
        }
        match self.threads[index].pending {
            Pending::Start | Pending::Ready => Activity::Running,
            Pending::Lock(mutex) => Activity::Locking {
                owner: self.mutexes[mutex].owner.unwrap_or(index),
            },
            Pending::Wait { condvar, timed, .. } => Activity::Waiting {
                condvar: self.condvars[condvar].id,
                timed,
            },
            Pending::Park { timed } => Activity::Parked { timed },
            Pending::Join(other) => Activity::Joining(other),
            Pending::Gate(_) | Pending::Quiescence => Activity::Paused,
            Pending::Done => Activity::Finished,
        }
    }

    /// Its role, with a number if others share that.
    pub fn name(&self, index: ThreadIndex) -> String {
        let role = self.threads[index].role;
        let count = |threads: &[Thread]| threads.iter().filter(|other| other.role == role).count();
        match count(&self.threads) {
            1 => role.to_owned(),
            _ => format!("{role} {}", count(&self.threads[..=index])),
        }
    }

    pub fn thread_state(&self, index: ThreadIndex) -> ThreadState {
        let thread = &self.threads[index];
        let activity = self.activity(index);
        let is_in_the_test = match activity {
            Activity::Joining(_) => thread.call.is_none(),
            other => matches!(other, Activity::Paused | Activity::Finished),
        };
        ThreadState {
            name: self.name(index),
            activity,
            site: thread.site.filter(|_| !is_in_the_test),
            stack: thread.stack.clone(),
            call: thread.call,
            is_answers_own: thread.role == ANSWERS_ROLE,
        }
    }

    /// Ends a thread's `wait` or `park` without a notify.
    pub fn wake_falsely(&mut self, index: ThreadIndex, cause: WakeCause) {
        let thread = &mut self.threads[index];
        thread.false_wake = Some(cause);
        thread.has_moved = true;
        thread.spin.release();
        if let Pending::Wait { condvar, mutex, .. } = thread.pending {
            thread.pending = Pending::Lock(mutex);
            self.condvars[condvar].waiters &= !(1 << index);
        }
    }
}

/// The members of a set of threads, in order.
pub fn members(mut set: u64) -> impl Iterator<Item = ThreadIndex> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}
