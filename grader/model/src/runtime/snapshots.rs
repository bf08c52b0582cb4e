//! Copies of the state that locks guard, so that a pinpointed schedule can show it.

use super::{Binding, Execution};
use crate::record::{Action, ObjectId, Snapshot};

/// A larger value is a table, of which a schedule could show nothing useful.
const MAX_BYTES: usize = 1024;

impl Execution {
    pub fn note_origin(&mut self, object: ObjectId, binding: &Binding) {
        if self.pinpoint.is_some() {
            self.origins
                .extend(binding.made_at.map(|site| (object, site)));
        }
    }

    /// The values that the current thread can have changed before this action.
    pub fn snapshots(&self, action: &Action) -> Vec<Snapshot> {
        let held = self
            .mutexes
            .iter()
            .filter(|it| it.owner == Some(self.current) || *action == Action::Unlock(it.id));
        held.filter_map(|mutex| {
            let (address, contents) = mutex.guarded.filter(|(_, it)| it.size <= MAX_BYTES)?;
            let start = std::ptr::with_exposed_provenance::<u8>(address);
            // SAFETY: a schedule's memory stays mapped, and no other thread is running. The reads
            // are volatile, so that the compiler concludes nothing from padding.
            let bytes =
                (0..contents.size).map(|offset| unsafe { start.add(offset).read_volatile() });
            Some(Snapshot {
                lock: mutex.id,
                type_name: (contents.type_name)(),
                bytes: bytes.collect(),
            })
        })
        .collect()
    }
}
