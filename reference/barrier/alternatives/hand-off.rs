//! Each waiter leaves a flag of its own, and the last thread raises them all. The first is the
//! leader. The threads of `parallel_min` start each other.

use std::sync::{Arc, Condvar, Mutex};
use std::thread;

type Flag = Arc<(Mutex<bool>, Condvar)>;

pub struct Barrier {
    flags: Mutex<Vec<Flag>>,
    threads: usize,
}

impl Barrier {
    pub fn new(threads: usize) -> Self {
        assert!(threads >= 1, "no threads");
        Self {
            flags: Mutex::default(),
            threads,
        }
    }

    pub fn wait(&self) -> bool {
        let mine = Flag::default();
        let mut flags = self.flags.lock().unwrap();
        let first = flags.is_empty();
        flags.push(mine.clone());
        let full = if flags.len() == self.threads {
            std::mem::take(&mut *flags)
        } else {
            Vec::new()
        };
        drop(flags);
        for flag in full {
            *flag.0.lock().unwrap() = true;
            flag.1.notify_one();
        }
        let mut raised = mine.0.lock().unwrap();
        loop {
            match *raised {
                true => break first,
                false => raised = mine.1.wait(raised).unwrap(),
            }
        }
    }
}

fn split(values: &[i64], threads: usize, barrier: &Barrier) -> Option<i64> {
    let (mine, rest) = values.split_at(values.len() / threads);
    thread::scope(|scope| {
        let next = (threads > 1).then(|| scope.spawn(|| split(rest, threads - 1, barrier)));
        let least = mine.iter().copied().min();
        barrier.wait();
        least
            .into_iter()
            .chain(next.and_then(|next| next.join().unwrap()))
            .min()
    })
}

pub fn parallel_min(values: &[i64], threads: usize) -> Option<i64> {
    if values.len() < threads {
        return values.iter().copied().min();
    }
    split(values, threads, &Barrier::new(threads))
}
