//! Mutual exclusion, with no promise of order.

use super::clock::Clocks;
use super::spin::{self, Target};
use super::thread::{Pending, Touch};
use super::{Binding, Execution, turn, with};
use crate::record::{Action, ObjectId, Site, ThreadIndex};
use std::sync::atomic::Ordering::AcqRel;

#[derive(Default)]
pub struct MutexState {
    pub id: ObjectId,
    pub owner: Option<ThreadIndex>,
    locked_at: Option<Site>,
    clocks: Clocks,
}

pub fn lock(binding: &Binding, site: Site) {
    let mutex = with(|e| {
        let mutex = e.mutex(binding);
        e.unfuse_for(mutex);
        mutex
    });
    let must_stop = spin::before_look(site, Target::Mutex(mutex), 0);
    if with(|e| e.count_work() || must_stop || !e.runs_alone() || e.mutexes[mutex].owner.is_some())
    {
        turn::stop(Pending::Lock(mutex), Some(site));
    }
    with(|e| {
        e.saw(0);
        e.acquire(mutex, site);
        e.record_lock(mutex, site);
    });
}

pub fn try_lock(binding: &Binding, site: Site) -> bool {
    let mutex = peek(binding, site);
    with(|e| {
        let free = e.mutexes[mutex].owner.is_none();
        if free {
            e.acquire(mutex, site);
            e.record_lock(mutex, site);
        } else {
            let id = e.mutexes[mutex].id;
            e.record(Some(site), || Action::TryLockFailed(id));
        }
        free
    })
}

pub fn is_locked(binding: &Binding, site: Site) -> bool {
    let mutex = peek(binding, site);
    with(|e| e.mutexes[mutex].owner.is_some())
}

/// For `Debug`, which should not change the schedule.
pub fn is_locked_quietly(binding: &Binding) -> bool {
    with(|e| {
        let mutex = binding.index(e.epoch, e.mutexes.len());
        mutex.is_some_and(|mutex| e.mutexes[mutex].owner.is_some())
    })
}

fn peek(binding: &Binding, site: Site) -> usize {
    let (mutex, id) = with(|e| {
        e.peeked = true;
        let mutex = e.mutex(binding);
        (mutex, e.mutexes[mutex].id)
    });
    let must_stop = spin::before_look(site, Target::Mutex(mutex), 0);
    turn::before_visible(Touch::Write(id, AcqRel), Some(site), must_stop);
    with(|e| {
        e.footprint.read(id);
        e.saw(e.mutexes[mutex].owner.is_some().into());
    });
    mutex
}

pub fn unlock(binding: &Binding) {
    let (mutex, id) = with(|e| {
        let mutex = e.mutex(binding);
        (mutex, e.mutexes[mutex].id)
    });
    turn::before_mover(Touch::Write(id, AcqRel), None);
    let locked_at = with(|e| {
        let locked_at = e.mutexes[mutex].locked_at;
        e.release(mutex);
        e.record(locked_at, || Action::Unlock(id));
        if locked_at.is_some() && locked_at == e.settings.experiment.fuse_after {
            e.me().fused = Some(id);
        }
        locked_at
    });
    turn::gap(locked_at);
}

impl Execution {
    pub fn mutex(&mut self, binding: &Binding) -> usize {
        binding
            .index(self.epoch, self.mutexes.len())
            .unwrap_or_else(|| {
                let id = self.new_object();
                binding.bind(self.epoch, self.mutexes.len());
                self.mutexes.push(MutexState {
                    id,
                    ..MutexState::default()
                });
                self.mutexes.len() - 1
            })
    }

    /// A thread that goes on to another mutex was not about to take the last one again.
    fn unfuse_for(&mut self, mutex: usize) {
        let (mutexes, me) = (&self.mutexes, &mut self.threads[self.current]);
        me.fused.take_if(|&mut object| {
            object != mutexes[mutex].id && mutexes.iter().any(|other| other.id == object)
        });
    }

    pub fn acquire(&mut self, mutex: usize, site: Site) {
        let (state, me) = (&mut self.mutexes[mutex], &mut self.threads[self.current]);
        state.owner = Some(self.current);
        state.locked_at = Some(site);
        me.clocks.join(&state.clocks);
        me.mutexes_held += 1;
        me.committed = self.settings.every_operation;
        me.site = Some(site);
        super::pulse::note_site(Some(site));
        me.fused.take_if(|&mut object| object == state.id);
        self.footprint.write(state.id);
        // Whether a critical section changes anything cannot be known.
        self.wrote();
    }

    pub fn release(&mut self, mutex: usize) {
        let state = &mut self.mutexes[mutex];
        if let Some(owner) = state.owner.take() {
            self.threads[owner].mutexes_held -= 1;
        }
        let me = &mut self.threads[self.current];
        state.clocks.join(&me.clocks);
        me.clocks.tick(self.current);
        me.last_unlock_in = Some(me.calls);
        me.committed = true;
        self.footprint.write(state.id);
        self.wrote();
    }

    fn record_lock(&mut self, mutex: usize, site: Site) {
        let id = self.mutexes[mutex].id;
        self.record(Some(site), || Action::Lock(id));
    }
}
