//! The start and end of a thread.

use super::spin;
use super::spin_log::Target;
use super::thread::{MAX_THREADS, Pending, Thread};
use super::{End, Execution, step, with};
use crate::record::{Action, Site, ThreadIndex};
use std::panic::{self, AssertUnwindSafe};

/// What is known of a thread before it starts.
pub struct NewThread {
    pub role: &'static str,
    pub symmetric_to: Option<ThreadIndex>,
}

pub fn spawn(new: NewThread, body: Box<dyn FnOnce()>, site: Option<Site>) -> ThreadIndex {
    if with(|e| e.threads.len() == MAX_THREADS) {
        step::halt(End::Limit("a schedule can have at most 128 threads"));
    }
    with(|e| {
        let child = e.add_thread(new, body);
        let clocks = e.me().clocks.clone();
        e.threads[child].clocks.join(&clocks);
        e.inherit_locals(child);
        e.threads[e.current].clocks.tick(e.current);
        e.wrote();
        e.record(site, || Action::Spawn(child));
        child
    })
}

pub fn join(target: ThreadIndex, site: Option<Site>) {
    with(Execution::blocks);
    step::stop(Pending::Join(target), site);
    with(|e| {
        let clocks = e.threads[target].clocks.clone();
        e.me().clocks.join(&clocks);
        e.me().committed = true;
    });
}

pub fn is_finished(target: ThreadIndex, site: Site) -> bool {
    let must_stop = spin::before_read(site, Target::Other, target as u64);
    step::before_visible(Some(site), must_stop);
    with(|e| {
        e.saw(0);
        // It has no value to watch, so a loop of these waits for progress.
        e.wrote();
        e.footprint = super::footprint::Footprint::EVERYTHING;
        e.threads[target].pending == Pending::Done
    })
}

/// The whole life of a model thread.
pub fn run(body: Box<dyn FnOnce()>) {
    // The panic hook has already recorded any panic that matters.
    let ignoring_panics =
        |action: Box<dyn FnOnce()>| std::mem::forget(panic::catch_unwind(AssertUnwindSafe(action)));
    ignoring_panics(body);
    while let Some(value) = with(|e| {
        let me = e.me();
        let mut locals = me.locals.iter_mut().rev();
        let (key, value) = locals.find_map(|local| Some((local.key, local.value.take()?)))?;
        me.spare_locals.push((key, value.cast()));
        Some(value)
    }) {
        // SAFETY: it came from `Box::into_raw`, and has just been taken out of the table.
        ignoring_panics(Box::new(move || drop(unsafe { Box::from_raw(value) })));
    }
    with(|e| {
        e.forget_reads();
        let me = e.me();
        me.pending = Pending::Done;
        me.calls += 1;
    });
}

impl Execution {
    /// A real thread often gets the memory of one that was joined before it started.
    fn inherit_locals(&mut self, child: ThreadIndex) {
        let can_give = |&index: &ThreadIndex| {
            let thread = &self.threads[index];
            !thread.spare_locals.is_empty()
                && thread.pending == Pending::Done
                && thread.clocks.all.get(index) <= self.threads[child].clocks.all.get(index)
        };
        if let Some(ended) = (0..child).rfind(can_give) {
            self.threads[child].spare_locals =
                std::mem::take(&mut self.threads[ended].spare_locals);
        }
    }

    /// The address that this thread's value of a `thread_local!` inherits, allocated again.
    pub fn reuse_local(&mut self, key: usize) -> Option<*mut u8> {
        let spare = &mut self.me().spare_locals;
        let (_, address) = spare.swap_remove(spare.iter().position(|it| it.0 == key)?);
        self.allocate_again(address.addr()).map(|()| address)
    }

    pub fn add_thread(&mut self, new: NewThread, body: Box<dyn FnOnce()>) -> ThreadIndex {
        let index = self.threads.len();
        let mut thread = Thread {
            role: new.role,
            symmetric_to: new.symmetric_to,
            token_id: self.new_object(),
            // Its first step then does nothing visible, and can be run at once.
            committed: true,
            ..Thread::default()
        };
        thread.clocks.tick(index);
        self.threads.push(thread);
        self.unstarted.push(body);
        index
    }
}
