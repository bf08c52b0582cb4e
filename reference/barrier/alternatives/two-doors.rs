//! A lobby with a way in and a way out, and chains of `notify_one`. The last to leave is the leader.
//! The minimum is found by a tournament of several rounds, in which the caller plays too.

use std::sync::{Condvar, Mutex, MutexGuard};
use std::thread;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("not poisoned")
}

#[derive(Default)]
struct Lobby {
    inside: usize,
    draining: bool,
}

pub struct Barrier {
    lobby: Mutex<Lobby>,
    size: usize,
    way_in: Condvar,
    way_out: Condvar,
}

impl Barrier {
    pub fn new(threads: usize) -> Self {
        threads.checked_sub(1).expect("at least one thread");
        Self {
            lobby: Mutex::default(),
            size: threads,
            way_in: Condvar::new(),
            way_out: Condvar::new(),
        }
    }

    pub fn wait(&self) -> bool {
        let mut lobby = lock(&self.lobby);
        while lobby.draining {
            lobby = self.way_in.wait(lobby).unwrap();
        }
        self.way_in.notify_one();
        lobby.inside += 1;
        lobby.draining = lobby.inside == self.size;
        while !lobby.draining {
            lobby = self.way_out.wait(lobby).unwrap();
        }
        lobby.inside -= 1;
        if lobby.inside > 0 {
            self.way_out.notify_one();
            return false;
        }
        lobby.draining = false;
        self.way_in.notify_one();
        true
    }
}

pub fn parallel_min(values: &[i64], threads: usize) -> Option<i64> {
    let barrier = Barrier::new(threads);
    let best: Vec<Mutex<Option<i64>>> = (0..threads).map(|_| Mutex::new(None)).collect();
    let play = |me: usize| {
        let share = values.chunks(values.len().div_ceil(threads).max(1)).nth(me);
        *lock(&best[me]) = share.and_then(|share| share.iter().min().copied());
        barrier.wait();
        let mut stride = 1;
        while stride < threads {
            if me % (2 * stride) == 0
                && let Some(rival) = best.get(me + stride)
            {
                let rival = *lock(rival);
                let mut mine = lock(&best[me]);
                *mine = mine.iter().copied().chain(rival).min();
            }
            barrier.wait();
            stride *= 2;
        }
    };
    thread::scope(|scope| {
        for me in 1..threads {
            scope.spawn(move || play(me));
        }
        play(0);
    });
    *lock(&best[0])
}
