//! Copies a file's bytes within a limit.

use super::limits::Problem;
use std::io::{self, Read, Write};

/// An entry of an archive.
pub trait Packed: Send + Sync {
    fn copy_to(&self, path: &str, limit: u64, to: &mut dyn Write) -> Result<u64, Problem>;
}

/// As [`io::copy`], but a failed write is always ours: a full disk must not look like a damaged zip.
pub fn copy(
    path: &str,
    limit: u64,
    from: &mut dyn Read,
    to: &mut dyn Write,
    unreadable: impl Fn(io::Error) -> Problem,
) -> Result<u64, Problem> {
    let (mut buffer, mut copied) = ([0; 32 << 10], 0);
    loop {
        let count = match from.read(&mut buffer) {
            Ok(0) => return Ok(copied),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
            count => count.map_err(&unreadable)?,
        };
        copied += count as u64;
        if copied > limit {
            return Err(Problem::too_large(path, limit));
        }
        let written = to.write_all(&buffer[..count]);
        written.map_err(|cause| Problem::Failed(format!("cannot unpack {path}: {cause}")))?;
    }
}
