//! Where the bytes of an archive's entry lie.

use super::byte_limit::Limited;
use super::contents::{Packed, copy};
use super::limits::Problem;
use std::fmt::Display;
use std::fs;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};
use zip::ZipArchive;

/// Damage to the instructor's download must not become a student's zero.
pub fn damaged(is_students: bool, path: &str, cause: impl Display) -> Problem {
    let message = format!("cannot unpack {path}: {cause}");
    if is_students {
        Problem::Rejected(message)
    } else {
        Problem::Failed(message)
    }
}

pub struct Zipped {
    pub archive: Arc<Mutex<ZipArchive<Limited<BufReader<fs::File>>>>>,
    pub index: usize,
    pub is_students: bool,
}

impl Packed for Zipped {
    fn copy_to(&self, path: &str, limit: u64, to: &mut dyn Write) -> Result<u64, Problem> {
        let mut archive = self.archive.lock().unwrap_or_else(PoisonError::into_inner);
        let mut entry = archive
            .by_index(self.index)
            .map_err(|cause| damaged(self.is_students, path, cause))?;
        if entry.size() > limit {
            return Err(Problem::too_large(path, limit));
        }
        copy(path, limit, &mut entry, to, |cause| {
            damaged(self.is_students, path, cause)
        })
    }
}

/// A stretch of a nameless file.
pub struct Spooled {
    pub spool: Arc<Mutex<fs::File>>,
    pub start: u64,
    pub length: u64,
}

impl Packed for Spooled {
    fn copy_to(&self, path: &str, limit: u64, to: &mut dyn Write) -> Result<u64, Problem> {
        let failed = |cause: io::Error| Problem::unreadable(path, cause);
        let mut spool = self.spool.lock().unwrap_or_else(PoisonError::into_inner);
        spool.seek(SeekFrom::Start(self.start)).map_err(failed)?;
        copy(path, limit, &mut (&*spool).take(self.length), to, failed)
    }
}
