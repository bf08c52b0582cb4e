//! Signs of life, for a watchdog on another OS thread.

use crate::record::Site;
use std::panic::Location;
use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering::Relaxed};

static HEARTBEATS: AtomicU64 = AtomicU64::new(0);
static LAST_SITE: AtomicPtr<Location<'static>> = AtomicPtr::new(ptr::null_mut());

/// A count that keeps changing while any schedule in this process moves.
pub fn heartbeats() -> u64 {
    HEARTBEATS.load(Relaxed)
}

/// Moves [`heartbeats`] on. An increment may be lost, which does no harm.
pub fn heartbeat() {
    HEARTBEATS.store(HEARTBEATS.load(Relaxed) + 1, Relaxed);
}

/// The latest operation of the call that is running, if it has made one.
pub fn last_site() -> Option<Site> {
    // SAFETY: it is null, or came from a `&'static`.
    unsafe { LAST_SITE.load(Relaxed).as_ref() }
}

pub fn note_site(site: Option<Site>) {
    LAST_SITE.store(site.map_or(ptr::null(), ptr::from_ref).cast_mut(), Relaxed);
}

/// Where the count lies. It is the only static that changes in a livelock.
pub fn address() -> std::ops::Range<usize> {
    let start = HEARTBEATS.as_ptr().addr();
    start..start + size_of::<AtomicU64>()
}
