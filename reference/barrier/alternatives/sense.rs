//! Sense reversal on parking_lot. The workers are not scoped or joined: the caller meets them at
//! the barrier, as one more.

use parking_lot::{Condvar, Mutex};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

pub struct Barrier {
    state: Mutex<(usize, bool)>,
    size: usize,
    flipped: Condvar,
}

impl Barrier {
    pub const fn new(threads: usize) -> Self {
        assert!(threads != 0);
        Self {
            state: Mutex::new((threads, false)),
            size: threads,
            flipped: Condvar::new(),
        }
    }

    pub fn wait(&self) -> bool {
        let mut state = self.state.lock();
        let sense = state.1;
        state.0 -= 1;
        if state.0 > 0 {
            self.flipped
                .wait_while(&mut state, |state| state.1 == sense);
            return false;
        }
        *state = (self.size, !sense);
        drop(state);
        self.flipped.notify_all();
        true
    }
}

pub fn parallel_min(values: &[i64], threads: usize) -> Option<i64> {
    let least = Arc::new(AtomicI64::new(*values.first()?));
    let threads = threads.min(values.len());
    let barrier = Arc::new(Barrier::new(threads + 1));
    for worker in 0..threads {
        let share: Vec<i64> = values
            .iter()
            .copied()
            .skip(worker)
            .step_by(threads)
            .collect();
        let (least, barrier) = (least.clone(), barrier.clone());
        std::thread::spawn(move || {
            least.fetch_min(share.into_iter().min().unwrap(), Ordering::Relaxed);
            barrier.wait();
        });
    }
    barrier.wait();
    Some(least.load(Ordering::Relaxed))
}
