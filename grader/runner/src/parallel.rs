//! Works on several items at once.

use anyhow::Result;
use rayon::ThreadPoolBuilder;
use rayon::iter::{ParallelBridge, ParallelIterator};
use std::thread;

/// Parsing an answer recurses, so a worker gets as much stack as a main thread, and more.
const STACK_BYTES: usize = 32 << 20;

/// Does `work` on each item, and keeps their order. The first error stops the rest.
pub fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    jobs: usize,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let items = Vec::from_iter(items.into_iter().enumerate());
    let threads = jobs.min(items.len()).max(1);
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .build()?;
    // The bridge starts the items in their order, so early results can be shown early.
    let queue = items.into_iter().par_bridge();
    let results = queue.map(|(index, item)| Ok((index, work(item)?)));
    let mut done = pool.install(|| results.collect::<Result<Vec<_>>>())?;
    done.sort_by_key(|(index, _)| *index);
    Ok(done.into_iter().map(|(_, result)| result).collect())
}

/// One job for each core.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
