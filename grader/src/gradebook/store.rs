//! The gradebook's files: locked against other runs, and each written whole or not at all.

use crate::file_names;
use crate::intake::Person;
use crate::term::{Attempt, Syllabus};
use anyhow::{Context, Result, bail, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// The version of all that lies under `records/`.
const FORMAT: u32 = 1;

const MARK: &str = "records/gradebook.json";
const LOCK: &str = "records/lock";
const UNFINISHED: &str = "records/unfinished";
const STUDENTS: &str = "records/students";
const PERSON: &str = "person.json";
pub const LEDGER: &str = "records/ledger.json";
pub const SYLLABUS: &str = "records/course.json";
pub const MARKS: &str = "records/marks.json";
pub const OUTPUTS: &str = "records/outputs.json";
pub const SHARD: &str = "records/shard.json";

#[derive(Serialize, Deserialize)]
struct Mark {
    format: u32,
}

pub struct Store {
    pub folder: PathBuf,
    /// The system lets go of it when the process ends, however it ends.
    _lock: File,
    written: AtomicU64,
}

impl Store {
    pub fn exists(folder: &Path) -> bool {
        folder.join(MARK).exists()
    }

    /// Opens a gradebook that is already there.
    pub fn open(folder: &Path) -> Result<Self> {
        ensure!(
            Self::exists(folder),
            "{} is not a gradebook: `grader grade --out` makes one",
            folder.display()
        );
        Self::create(folder)
    }

    pub fn create(folder: &Path) -> Result<Self> {
        Self::lock(folder)
            .with_context(|| format!("cannot open the gradebook {}", folder.display()))
    }

    fn lock(folder: &Path) -> Result<Self> {
        let foreign = ["grades.csv", "index.html", "results.json"]
            .into_iter()
            .find(|name| folder.join(name).exists());
        if let Some(name) = foreign.filter(|_| !Self::exists(folder)) {
            bail!("it is not a gradebook, and its {name} would be overwritten");
        }
        fs::create_dir_all(folder.join("records"))?;
        let lock = File::options()
            .create(true)
            .append(true)
            .open(folder.join(LOCK))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            anstream::eprintln!(
                "waiting for another run to finish with {}",
                folder.display()
            );
        }
        lock.lock()?;
        let store = Self {
            folder: folder.to_owned(),
            _lock: lock,
            written: AtomicU64::new(0),
        };
        let format = store.read(MARK)?.map_or(FORMAT, |mark: Mark| mark.format);
        ensure!(
            format == FORMAT,
            "it has format {format}, and this grader reads format {FORMAT}"
        );
        // What a killed run left half written.
        let _ = fs::remove_dir_all(folder.join(UNFINISHED));
        fs::create_dir_all(folder.join(UNFINISHED))?;
        store.write(MARK, &Mark { format })?;
        Ok(store)
    }

    pub fn bytes(&self, path: &str) -> Result<Option<Vec<u8>>> {
        match fs::read(self.folder.join(path)) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
            read => read
                .map(Some)
                .with_context(|| format!("cannot read {}", self.shown(path))),
        }
    }

    pub fn shown(&self, path: &str) -> String {
        self.folder.join(path).display().to_string()
    }

    pub fn read<T: DeserializeOwned>(&self, path: &str) -> Result<Option<T>> {
        let parsed = self
            .bytes(path)?
            .map(|bytes| serde_json::from_slice(&bytes));
        parsed
            .transpose()
            .with_context(|| format!("{} is damaged", self.shown(path)))
    }

    pub fn write(&self, path: &str, value: &impl Serialize) -> Result<()> {
        self.put(path, &serde_json::to_vec(value)?)
    }

    /// A file that is already the same is left alone.
    pub fn put(&self, path: &str, bytes: &[u8]) -> Result<()> {
        if fs::read(self.folder.join(path)).is_ok_and(|present| present == bytes) {
            return Ok(());
        }
        self.put_with(path, |file| file.write_all(bytes))
    }

    pub fn put_with(
        &self,
        path: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let target = self.folder.join(path);
        let number = self.written.fetch_add(1, Ordering::Relaxed);
        let unfinished = self.folder.join(UNFINISHED).join(number.to_string());
        let attempt = || {
            let mut file = BufWriter::new(File::create(&unfinished)?);
            write(&mut file)?;
            let file = file.into_inner()?;
            // Everything else can be made again after a power cut.
            if path.starts_with("records/") {
                file.sync_data()?;
            }
            fs::create_dir_all(target.parent().unwrap_or(&self.folder))?;
            fs::rename(&unfinished, &target)
        };
        attempt()
            .inspect_err(|_| drop(fs::remove_file(&unfinished)))
            .with_context(|| format!("cannot write {}", target.display()))
    }

    /// Removes a file, and the folders that this leaves empty.
    pub fn remove(&self, path: &str) {
        if Path::new(path)
            .components()
            .all(|step| matches!(step, std::path::Component::Normal(_)))
        {
            let _ = fs::remove_file(self.folder.join(path));
            let folders = Path::new(path)
                .ancestors()
                .skip(1)
                .filter(|folder| folder.file_name().is_some());
            folders.for_each(|folder| drop(fs::remove_dir(self.folder.join(folder))));
        }
    }

    /// The names in a folder, in order, without hidden files.
    pub fn list(&self, path: &str) -> Result<BTreeSet<String>> {
        let entries = match fs::read_dir(self.folder.join(path)) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(BTreeSet::new()),
            entries => entries.and_then(Iterator::collect::<io::Result<Vec<_>>>),
        };
        let entries = entries.with_context(|| format!("cannot list {}", self.shown(path)))?;
        let names = entries
            .iter()
            .map(|entry| entry.file_name().to_string_lossy().into_owned());
        Ok(names.filter(|name| !name.starts_with('.')).collect())
    }

    /// The course as it was when the gradebook was last updated.
    pub fn syllabus(&self) -> Result<Syllabus> {
        self.read(SYLLABUS)?
            .with_context(|| format!("nothing has been graded into {}", self.folder.display()))
    }

    /// Everybody with a record, in order of id.
    pub fn people(&self) -> Result<Vec<Person>> {
        let mut people: Vec<Person> = Vec::new();
        for folder in self.list(STUDENTS)? {
            people.extend(self.read(&format!("{STUDENTS}/{folder}/{PERSON}"))?);
        }
        people.sort_by(|a, b| a.id.cmp(&b.id));
        Ok(people)
    }

    pub fn add_person(&self, person: &Person) -> Result<()> {
        let path = format!("{}/{PERSON}", folder_of(&person.id));
        let mut known = self.read(&path)?.unwrap_or_else(|| person.clone());
        known.absorb(person);
        self.write(&path, &known)
    }

    /// Those of `assignments` that any of `people` has an attempt at.
    pub fn attempted(&self, people: &[Person], assignments: &[&str]) -> Vec<String> {
        let is_attempted = |name: &&&str| {
            people
                .iter()
                .any(|person| self.has_history(&person.id, name))
        };
        assignments
            .iter()
            .filter(is_attempted)
            .map(|name| (*name).to_owned())
            .collect()
    }

    pub fn has_history(&self, id: &str, assignment: &str) -> bool {
        self.folder.join(history_of(id, assignment)).exists()
    }

    /// The newest attempt is last.
    pub fn history(&self, id: &str, assignment: &str) -> Result<Vec<Attempt>> {
        Ok(self.read(&history_of(id, assignment))?.unwrap_or_default())
    }

    pub fn set_history(&self, id: &str, assignment: &str, history: &[Attempt]) -> Result<()> {
        match history {
            [] => Ok(()),
            _ => self.write(&history_of(id, assignment), &history),
        }
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        let _ = fs::remove_dir(self.folder.join(UNFINISHED));
    }
}

fn folder_of(id: &str) -> String {
    format!("{STUDENTS}/{}", file_names::unique(id))
}

fn history_of(id: &str, assignment: &str) -> String {
    format!("{}/{assignment}.attempts.json", folder_of(id))
}
