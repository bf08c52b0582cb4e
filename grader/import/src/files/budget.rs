//! How much may still be unpacked.

use super::limits::{self, Problem};

/// What is left of the limits on one student's archives, or on the instructor's.
pub struct Budget {
    bytes: u64,
    entries: usize,
    pub is_students: bool,
}

impl Budget {
    pub fn student() -> Self {
        Self {
            bytes: 0,
            entries: 0,
            is_students: true,
        }
    }

    pub fn class() -> Self {
        Self {
            is_students: false,
            ..Self::student()
        }
    }

    pub fn limits(&self) -> (u64, usize) {
        match self.is_students {
            true => (limits::UNPACKED_BYTES, limits::ENTRIES),
            false => (limits::CLASS_UNPACKED_BYTES, limits::CLASS_ENTRIES),
        }
    }

    pub fn spend(&mut self, path: &str, bytes: u64, entries: usize) -> Result<(), Problem> {
        self.bytes = self.bytes.saturating_add(bytes);
        self.entries = self.entries.saturating_add(entries);
        match self.limits() {
            (most, _) if self.bytes > most => {
                Err(Problem::too_large(format!("{path}, unpacked,"), most))
            }
            (_, most) if self.entries > most => Err(Problem::too_many(path, most, "entries")),
            _ => Ok(()),
        }
    }
}
