//! How much one student can hand in. Each limit lies far above real work.

use scoring::{Evidence, Rejection};
use std::fmt::Display;

/// The `.rs` files of one answer, together.
pub const SOURCE_BYTES: u64 = 1 << 20;
pub const SOURCE_FILES: usize = 200;
/// The `.rs` files that are read in the search for one student's answers.
pub const SEARCHED_BYTES: u64 = 8 << 20;
pub const SEARCHED_FILES: usize = 2_000;
pub const WRITTEN_BYTES: u64 = 64 << 10;
/// All that one student's archives unpack to. A `target/` folder in a `.tar.gz` counts.
pub const UNPACKED_BYTES: u64 = 1 << 30;
/// Entries in one student's archives, `target/` included.
pub const ENTRIES: usize = 100_000;
/// A zip's list of entries, a tar's header for one entry, and an entry's path.
pub const LISTING_BYTES: u64 = 32 << 20;
pub const HEADER_BYTES: u64 = 16 << 10;
pub const PATH_BYTES: usize = 1_000;
/// Archives of one student, and archives within archives.
pub const ARCHIVES: usize = 50;
pub const ARCHIVE_DEPTH: usize = 4;
/// Entries in an archive that is named on the command line.
pub const CLASS_ENTRIES: usize = 1_000_000;
pub const CLASS_UNPACKED_BYTES: u64 = 64 << 30;
/// A platform's list of submissions.
pub const METADATA_BYTES: u64 = 128 << 20;

/// Why files could not be read.
#[derive(Debug, Clone)]
pub enum Problem {
    /// The student's doing: past a limit, or damaged.
    Rejected(String),
    /// The grader's doing, or its machine's.
    Failed(String),
}

impl Problem {
    pub fn too_large(what: impl Display, limit: u64) -> Self {
        let limit = match limit {
            0..0x10_0000 => format!("{} KiB", limit >> 10),
            _ => format!("{} MiB", limit >> 20),
        };
        Self::Rejected(format!("{what} is past the size limit of {limit}"))
    }

    pub fn too_many(what: impl Display, limit: usize, things: &str) -> Self {
        Self::Rejected(format!("{what} is past the limit of {limit} {things}"))
    }

    pub fn unreadable(what: impl Display, cause: impl Display) -> Self {
        Self::Failed(format!("cannot read {what}: {cause}"))
    }

    pub fn evidence(&self) -> Evidence {
        let message = self.to_string();
        match self {
            Self::Rejected(_) => Evidence::Rejected {
                rejections: vec![Rejection { message, at: None }],
            },
            Self::Failed(_) => Evidence::Error { message },
        }
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (Self::Rejected(message) | Self::Failed(message)) = self;
        f.write_str(&scoring::text::plain(message))
    }
}

impl std::error::Error for Problem {}
