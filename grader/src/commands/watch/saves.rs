//! Notices that an answer was saved.
//!
//! It looks at the files' times, a few dozen times a second. Unlike the system's notifications,
//! that also works in a container's shared folder, on a network drive and under WSL.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, SystemTime};
use walkdir::WalkDir;

const PAUSE: Duration = Duration::from_millis(25);
/// An editor may empty or move a file before it writes it.
const SETTLING: Duration = Duration::from_millis(10);

/// The time, size and path of each `.rs` file.
type Stamps = Vec<(SystemTime, u64, PathBuf)>;

pub struct Saves {
    folders: Vec<(PathBuf, Stamps)>,
}

impl Saves {
    pub fn of(folders: Vec<PathBuf>) -> Self {
        let stamped = |folder: PathBuf| (folder.clone(), stamps(&folder));
        Self {
            folders: folders.into_iter().map(stamped).collect(),
        }
    }

    /// The folders' indices.
    pub fn latest_first(&self) -> Vec<usize> {
        let mut indices: Vec<_> = (0..self.folders.len()).collect();
        indices.sort_by_key(|&index| Reverse(self.folders[index].1.iter().max()));
        indices
    }

    /// The index of the next folder to be saved in, or `None` once it should `give_up`.
    pub fn wait(&mut self, give_up: impl Fn() -> bool) -> Option<usize> {
        while !give_up() {
            for (index, (folder, known)) in self.folders.iter_mut().enumerate() {
                let mut saved = false;
                while let now = stamps(folder)
                    && now != *known
                {
                    (*known, saved) = (now, true);
                    thread::sleep(SETTLING);
                }
                if saved {
                    return Some(index);
                }
            }
            thread::sleep(PAUSE);
        }
        None
    }
}

fn stamps(folder: &Path) -> Stamps {
    let entries = WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten();
    let stamp = |entry: walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_source = name.ends_with(".rs") && !name.starts_with('.');
        let metadata = entry.metadata().ok().filter(|_| is_source)?;
        Some((metadata.modified().ok()?, metadata.len(), entry.into_path()))
    };
    entries.filter_map(stamp).collect()
}
