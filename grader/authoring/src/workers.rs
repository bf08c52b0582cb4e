//! Examines many programs at once, and reports them in order.

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use runner::parallel;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// Shows a progress bar meanwhile, which `report` need not mind. Its first error ends the work.
pub fn in_order<'a, T: Sync, R: Send>(
    items: &'a [T],
    jobs: usize,
    work: impl Fn(&'a T) -> R + Sync,
    report: impl FnMut(&'a T, R) -> Result<()> + Send,
) -> Result<()> {
    let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} {elapsed}")?;
    let bar = ProgressBar::new(items.len() as u64).with_style(style.progress_chars("=> "));
    let reporting = Mutex::new((report, BTreeMap::new(), 0));
    let reported = parallel::map(0..items.len(), jobs, |index| {
        let result = work(&items[index]);
        let (report, waiting, next) =
            &mut *reporting.lock().unwrap_or_else(PoisonError::into_inner);
        bar.inc(1);
        waiting.insert(index, result);
        while let Some(result) = waiting.remove(next) {
            bar.suspend(|| report(&items[*next], result))?;
            *next += 1;
        }
        Ok(())
    });
    bar.finish_and_clear();
    reported.map(drop)
}
