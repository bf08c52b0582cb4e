//! Bounds what an archive's parser may read, where it holds all that it reads in memory.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A count of bytes that can be changed while the parser owns the reader.
#[derive(Clone)]
pub struct ByteLimit {
    what: &'static str,
    left: Arc<AtomicU64>,
}

impl ByteLimit {
    pub fn new(what: &'static str, bytes: u64) -> Self {
        Self {
            what,
            left: Arc::new(AtomicU64::new(bytes)),
        }
    }

    pub fn set(&self, bytes: u64) {
        self.left.store(bytes, Relaxed);
    }

    pub fn of<R>(&self, reader: R) -> Limited<R> {
        Limited {
            reader,
            byte_limit: self.clone(),
        }
    }
}

pub struct Limited<R> {
    reader: R,
    byte_limit: ByteLimit,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        let left = self.byte_limit.left.load(Relaxed).checked_sub(count as u64);
        self.byte_limit.set(left.unwrap_or(0));
        left.map(|_| count).ok_or_else(|| {
            io::Error::other(format!("{} is past the size limit", self.byte_limit.what))
        })
    }
}

impl<R: Seek> Seek for Limited<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader.seek(to)
    }

    // A `BufReader` answers this without emptying its buffer.
    fn stream_position(&mut self) -> io::Result<u64> {
        self.reader.stream_position()
    }
}
