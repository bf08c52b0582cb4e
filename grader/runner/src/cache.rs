//! The cache folder: test libraries, evidence, and scratch space. All of it can be made again.

use anyhow::{Context, Result};
use scoring::Evidence;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};
use tempfile::{NamedTempFile, TempDir};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Debug, Clone)]
pub struct Cache {
    root: PathBuf,
}

impl Cache {
    /// `GRADER_CACHE_DIR`, else `sync-grader` in the user's cache folder.
    pub fn open() -> Result<Self> {
        let named = env::var_os("GRADER_CACHE_DIR").filter(|name| !name.is_empty());
        let root = named
            .map(PathBuf::from)
            .or_else(|| Some(dirs::cache_dir()?.join("sync-grader")))
            .context("this user has no cache folder; name one in GRADER_CACHE_DIR")?;
        let cache = Self {
            root: std::path::absolute(root)?,
        };
        // A run that is killed leaves its scratch folders behind.
        remove_older_than(&cache.folder("scratch")?, DAY);
        Ok(cache)
    }

    /// A folder of the cache, made if need be.
    pub fn folder(&self, name: &str) -> Result<PathBuf> {
        let folder = self.root.join(name);
        let mut builder = fs::DirBuilder::new();
        // It holds grades, answers and hidden tests.
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let made = builder.recursive(true).create(&folder);
        made.with_context(|| self.cannot_write())?;
        Ok(folder)
    }

    /// An empty folder that is removed when dropped.
    pub fn scratch(&self) -> Result<TempDir> {
        let mut builder = tempfile::Builder::new();
        let made = builder.prefix("job-").tempdir_in(self.folder("scratch")?);
        made.with_context(|| self.cannot_write())
    }

    /// Removes the test libraries that no run has used for a month.
    pub fn forget_old_libraries(&self) {
        remove_older_than(&self.root.join("libraries"), 30 * DAY);
    }

    /// An entry that is damaged counts as absent.
    pub fn load(&self, key: &str) -> Option<Evidence> {
        let bytes = fs::read(self.root.join("evidence").join(key)).ok()?;
        serde_json::from_slice(&bytes).ok()
    }

    /// The entry appears whole or not at all.
    pub fn store(&self, key: &str, evidence: &Evidence) -> Result<()> {
        let folder = self.folder("evidence")?;
        let mut file = NamedTempFile::new_in(&folder)?;
        file.write_all(&serde_json::to_vec(evidence)?)?;
        file.persist(folder.join(key))?;
        Ok(())
    }

    fn cannot_write(&self) -> String {
        format!(
            "cannot write to the cache folder {} (GRADER_CACHE_DIR names another)",
            self.root.display()
        )
    }
}

fn remove_older_than(folder: &Path, age: Duration) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let modified = entry.metadata().and_then(|metadata| metadata.modified());
        if modified.is_ok_and(|time| time.elapsed().is_ok_and(|elapsed| elapsed > age)) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
