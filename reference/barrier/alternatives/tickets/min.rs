use crate::Barrier;
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{Builder, scope};

struct Slot(UnsafeCell<Option<i64>>);

// SAFETY: a slot has one writer before the barrier, and only readers after it.
unsafe impl Sync for Slot {}

pub fn parallel_min(values: &[i64], threads: usize) -> Option<i64> {
    let slots: Vec<_> = (0..threads).map(|_| Slot(UnsafeCell::new(None))).collect();
    let (barrier, next) = (Barrier::new(threads), AtomicUsize::new(0));
    let work = |mine: &Slot| {
        // Whoever is free takes the next value.
        while let Some(&value) = values.get(next.fetch_add(1, Relaxed)) {
            // SAFETY: see `Slot`.
            let least = unsafe { &mut *mine.0.get() };
            *least = Some(least.map_or(value, |least| least.min(value)));
        }
        barrier.wait();
        // SAFETY: see `Slot`.
        slots
            .iter()
            .filter_map(|slot| unsafe { *slot.0.get() })
            .min()
    };
    scope(|scope| {
        for slot in &slots[1..] {
            Builder::new()
                .name("worker".into())
                .spawn_scoped(scope, move || work(slot))
                .unwrap();
        }
        work(&slots[0])
    })
}
