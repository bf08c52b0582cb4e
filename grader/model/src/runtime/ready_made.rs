//! Notes the first use of each ready-made thing that a part may not use.

use super::{Execution, with};
use crate::record::{CallStack, Facility, Site, Use};

/// What a `const fn` can make.
static MARKS: [Facility; 5] = [
    Facility::Mutex,
    Facility::Condvar,
    Facility::RwLock,
    Facility::Barrier,
    Facility::Once,
];

pub fn uses(facility: Facility, site: Site) {
    with(|e| e.note_use(facility, Some(site)));
}

/// A `const fn` cannot call the runtime. But it can read a mark, and the answer's hooks see that.
#[inline]
pub const fn makes(facility: Facility) {
    std::hint::black_box(*std::hint::black_box(&MARKS[facility as usize]));
}

pub fn marked_at(address: usize) -> Option<Facility> {
    MARKS
        .get(address.wrapping_sub(MARKS.as_ptr().addr()))
        .copied()
}

impl Execution {
    pub fn note_use(&mut self, facility: Facility, site: Option<Site>) {
        let is_known = |known: &Use| known.facility == facility;
        if self.settings.report_uses.contains(&facility) && !self.uses.iter().any(is_known) {
            let stack = CallStack::capture();
            self.uses.push(Use {
                facility,
                site,
                stack,
            });
        }
    }
}
