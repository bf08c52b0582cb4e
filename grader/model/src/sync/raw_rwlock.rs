//! The lock under both `RwLock`s. As in the real ones, a waiting writer keeps new readers out.

use super::monitor::{Monitor, tell};
use crate::record::{Facility, Site};

pub struct RawRwLock(Monitor<Holders>);

struct Holders {
    readers: usize,
    has_writer: bool,
    waiting_writers: usize,
}

impl Holders {
    fn admit_reader(&mut self) -> Option<()> {
        (!self.has_writer && self.waiting_writers == 0).then(|| self.readers += 1)
    }

    fn admit_writer(&mut self) -> Option<()> {
        (!self.has_writer && self.readers == 0).then(|| self.has_writer = true)
    }
}

impl RawRwLock {
    #[inline]
    pub(crate) const fn new() -> Self {
        Self(Monitor::new(
            Facility::RwLock,
            Holders {
                readers: 0,
                has_writer: false,
                waiting_writers: 0,
            },
        ))
    }

    pub(crate) fn read(&self, site: Site) {
        self.0
            .when_saying("waits to read", site, Holders::admit_reader);
        self.note_taken("locks for reading", site);
    }

    pub(crate) fn try_read(&self, site: Site) -> bool {
        let admitted = self.0.update(site, Holders::admit_reader);
        admitted
            .inspect(|()| self.note_taken("locks for reading", site))
            .is_some()
    }

    pub(crate) fn write(&self, site: Site) {
        let mut is_counted = false;
        self.0.when_saying("waits to write", site, |holders| {
            holders.waiting_writers += usize::from(!std::mem::replace(&mut is_counted, true));
            holders
                .admit_writer()
                .map(|()| holders.waiting_writers -= 1)
        });
        self.note_taken("locks for writing", site);
    }

    pub(crate) fn try_write(&self, site: Site) -> bool {
        let admitted = self.0.update(site, Holders::admit_writer);
        admitted
            .inspect(|()| self.note_taken("locks for writing", site))
            .is_some()
    }

    /// Releases the lock, whether it is held for reading or for writing.
    pub(crate) fn unlock(&self, site: Site) {
        self.0.update(site, |holders| {
            if !std::mem::take(&mut holders.has_writer) {
                holders.readers -= 1;
            }
        });
        self.0.note_holder(false);
        tell("unlocks", site);
    }

    pub(crate) fn downgrade(&self, site: Site) {
        self.0.update(site, |holders| {
            (holders.has_writer, holders.readers) = (false, 1)
        });
    }

    /// Whether it has readers, and whether it has a writer.
    pub(crate) fn holders(&self, site: Site) -> (bool, bool) {
        self.0
            .update(site, |holders| (holders.readers > 0, holders.has_writer))
    }

    fn note_taken(&self, words: &'static str, site: Site) {
        self.0.note_holder(true);
        tell(words, site);
    }
}
