//! Under the grader: sends every verdict, in an order that is always the same.

use super::channel;
use super::parent::{Parent, stage};
use crate::Suite;
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

const MAX_WORKERS: usize = 4;

pub fn run(suite: &'static Suite, skip_parts: &[String]) -> Result<(), String> {
    let parent = Parent::new(suite);
    let mut tests: Vec<_> = (0..suite.tests.len())
        .filter(|&index| !skip_parts.contains(&suite.tests[index].part))
        .collect();
    tests.sort_by_key(|&index| stage(&suite.tests[index]));

    let next = AtomicUsize::new(0);
    let workers = thread::available_parallelism()
        .map_or(1, NonZero::get)
        .min(MAX_WORKERS);
    let (done, finished) = crossbeam::channel::unbounded();
    thread::scope(|scope| {
        for done in vec![done; workers] {
            let (parent, tests, next) = (&parent, &tests, &next);
            scope.spawn(move || {
                while let Some(&index) = tests.get(next.fetch_add(1, Relaxed)) {
                    parent.verdict(index);
                    if done.send(index).is_err() {
                        break;
                    }
                }
            });
        }
        let mut ready = vec![false; suite.tests.len()];
        let mut unsent = tests.iter().peekable();
        for index in finished {
            ready[index] = true;
            while let Some(&index) = unsent.next_if(|&&index| ready[index]) {
                channel::send(parent.verdict(index))?;
            }
        }
        parent.advice(&tests).iter().try_for_each(channel::send)
    })
}
