//! A queue of work, shared by a few threads.

use anyhow::Result;
use crossbeam::queue::SegQueue;
use std::{panic, thread};

/// Parsing an answer recurses, so a worker gets as much stack as a main thread, and more.
const STACK_BYTES: usize = 32 << 20;

/// Does `work` on each item, and keeps their order. The first error stops the rest.
pub fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    jobs: usize,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let queue = SegQueue::new();
    items
        .into_iter()
        .enumerate()
        .for_each(|item| queue.push(item));
    let drain = || {
        let mut done = Vec::new();
        while let Some((index, item)) = queue.pop() {
            let result = work(item);
            if result.is_err() {
                while queue.pop().is_some() {}
            }
            done.push((index, result));
        }
        done
    };
    let mut done = Vec::new();
    thread::scope(|scope| -> Result<()> {
        let spawn = |_| {
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, drain)
        };
        let workers: Result<Vec<_>, _> = (0..jobs.min(queue.len())).map(spawn).collect();
        for worker in workers? {
            done.extend(
                worker
                    .join()
                    .unwrap_or_else(|panic| panic::resume_unwind(panic)),
            );
        }
        Ok(())
    })?;
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}

/// One job for each core.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
