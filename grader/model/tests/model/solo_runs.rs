//! A thread that waits for a slow one, which always comes in the end.

use crate::support::*;
use grader_model::record::Action;
use grader_model::search::{Explorer, Settings};
use std::sync::Arc;

#[derive(Default)]
struct Flag {
    guarded: Mutex<bool>,
    raised: Condvar,
    atomic: AtomicBool,
}

/// Whether the waiter ever spins without end while the other is slow, and if so, through a mutex.
fn circles(wait: fn(&Flag)) -> Option<bool> {
    let program = move || {
        let flag = Flag::default();
        let raise = || {
            *flag.guarded.lock().unwrap() = true;
            flag.atomic.store(true, Release);
            flag.raised.notify_all();
        };
        both(|| wait(&flag), raise);
    };
    passes(program);
    let mut explorer = Explorer::new(Arc::new(program), Settings::default());
    (0..12).find_map(|seed| {
        let run = explorer.observe(seed);
        let first = run.events.iter().find(|event| event.thread == 1)?;
        let (livelock, _) = explorer.solo_run(&run.schedule, first.step, 1, &|_| true)?;
        Some(
            livelock
                .latest
                .iter()
                .any(|event| matches!(event.action, Action::Lock(_))),
        )
    })
}

fn sleep_until_raised(flag: &Flag) {
    let guard = flag.guarded.lock().unwrap();
    drop(flag.raised.wait_while(guard, |raised| !*raised));
}

#[test]
fn a_poll_goes_round() {
    assert_eq!(
        circles(|flag| while !*flag.guarded.lock().unwrap() {}),
        Some(true)
    );
    assert_eq!(
        circles(|flag| while !flag.atomic.load(Acquire) {}),
        Some(false)
    );
}

#[test]
fn a_sleeper_does_not_even_after_many_reads() {
    assert_eq!(circles(sleep_until_raised), None);
    let looks_first = |flag: &Flag| {
        if !(0..1_000).any(|_| *flag.guarded.lock().unwrap()) {
            sleep_until_raised(flag);
        }
    };
    assert_eq!(circles(looks_first), None);
}
