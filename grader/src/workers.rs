//! Does many jobs at once, and reports them in order.

use anyhow::Result;
use crossbeam::channel;
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::thread;

/// The `--jobs` option, for `#[command(flatten)]`.
#[derive(Debug, Clone, Copy, clap::Args)]
pub struct Workers {
    /// How many programs to build and test at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Workers {
    /// Shows a progress bar meanwhile, which `report` need not mind. Its first error ends the work.
    pub fn run<'a, T: Sync, R: Send>(
        self,
        items: &'a [T],
        work: impl Fn(&'a T) -> R + Sync,
        mut report: impl FnMut(&'a T, R) -> Result<()>,
    ) -> Result<()> {
        let jobs = self.jobs.or(thread::available_parallelism().ok());
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} programs, {elapsed}")?;
        let bar = ProgressBar::new(items.len() as u64).with_style(style);
        let (offer, queue) = channel::unbounded();
        (0..items.len()).try_for_each(|index| offer.send(index))?;
        drop(offer);

        let reported = thread::scope(|scope| {
            let (finish, finished) = channel::unbounded();
            for _ in 0..jobs.map_or(1, usize::from).min(items.len()) {
                let (queue, finish, work) = (&queue, finish.clone(), &work);
                scope.spawn(move || {
                    let mut jobs = queue.iter();
                    jobs.try_for_each(|index| finish.send((index, work(&items[index]))).ok())
                });
            }
            drop(finish);
            let (mut waiting, mut next) = (BTreeMap::new(), 0);
            for (index, result) in finished {
                bar.inc(1);
                waiting.insert(index, result);
                while let Some(result) = waiting.remove(&next) {
                    bar.suspend(|| report(&items[next], result))?;
                    next += 1;
                }
            }
            Ok(())
        });
        bar.finish_and_clear();
        reported
    }
}
