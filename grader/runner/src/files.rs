//! A course's files, read once, so that an edit during a run cannot mix two versions.

use super::layout;
use anyhow::{Context, Result, ensure};
use scoring::Sources;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

/// The root of an answer.
pub const LIB: &str = "src/lib.rs";

/// Contents by path from the course's root, with `/`.
#[derive(Debug, Clone, Default)]
pub struct Files(BTreeMap<String, Arc<[u8]>>);

impl Files {
    /// A course's rubric, tests, stubs and test libraries, and its hidden tests if it has any.
    pub fn of_course(root: &Path) -> Result<Self> {
        let mut entries = layout::course_entries(root)?;
        entries.extend(layout::library_entries(root)?);
        entries.extend(layout::hidden_entries(root)?);
        Self::read(root, &entries)
    }

    /// Reads the files and folders named by `entries`, passing over those that do not exist.
    pub fn read(root: &Path, entries: &[String]) -> Result<Self> {
        let mut files = BTreeMap::new();
        for entry in entries {
            let cannot_read = |name: &str| format!("cannot read {}", root.join(name).display());
            for file in layout::files_in(root, entry).with_context(|| cannot_read(entry))? {
                let bytes = fs::read(root.join(&file)).with_context(|| cannot_read(&file))?;
                files.insert(file, bytes.into());
            }
        }
        Ok(Self(files))
    }

    pub fn text(&self, path: &str) -> Result<Option<&str>> {
        let text = self.0.get(path).map(|bytes| str::from_utf8(bytes));
        text.transpose()
            .with_context(|| format!("{path} is not UTF-8 text"))
    }

    /// The stub as it was handed out. It is kept in `stub.txt`, since `src/` becomes an answer.
    pub fn stub(&self, assignment: &str) -> Option<Sources> {
        let text = self
            .text(&format!("assignments/{assignment}/stub.txt"))
            .ok()??;
        Some(Sources::from([(
            "src/lib.rs".to_owned(),
            text.replace("\r\n", "\n"),
        )]))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.iter().map(|(path, bytes)| (path.as_str(), &**bytes))
    }

    /// Those whose path `keep` accepts.
    pub fn filter(&self, keep: impl Fn(&str) -> bool) -> Self {
        let mut files = self.0.clone();
        files.retain(|path, _| keep(path));
        Self(files)
    }

    pub fn insert(&mut self, path: &str, text: &str) {
        self.0.insert(path.to_owned(), text.as_bytes().into());
    }

    pub fn get(&self, path: &str) -> Option<&[u8]> {
        self.0.get(path).map(|bytes| &**bytes)
    }

    pub fn insert_bytes(&mut self, path: &str, bytes: &[u8]) {
        self.0.insert(path.to_owned(), bytes.into());
    }

    pub fn extend(&mut self, other: Files) {
        self.0.extend(other.0);
    }

    /// Writes them under `root`. A file that is already the same keeps its time, for Cargo's sake.
    pub fn write_to(&self, root: &Path) -> io::Result<()> {
        for (path, bytes) in self.iter() {
            let path = root.join(path);
            if !fs::read(&path).is_ok_and(|present| present == bytes) {
                fs::create_dir_all(path.parent().unwrap_or(root))?;
                fs::write(&path, bytes)?;
            }
        }
        Ok(())
    }
}

impl<'a> FromIterator<&'a (&'a str, &'a [u8])> for Files {
    fn from_iter<I: IntoIterator<Item = &'a (&'a str, &'a [u8])>>(files: I) -> Self {
        let files = files.into_iter();
        Self(
            files
                .map(|&(path, bytes)| (path.into(), bytes.into()))
                .collect(),
        )
    }
}

/// The `.rs` files of a folder that holds a `lib.rs`.
pub fn read_crate(folder: &Path) -> Result<Sources> {
    let files = Files::read(folder, &[".".to_owned()])?;
    let mut sources = Sources::new();
    for (path, _) in files.iter().filter(|(path, _)| path.ends_with(".rs")) {
        let text = files.text(path)?.unwrap_or_default();
        sources.insert(path.replacen('.', "src", 1), text.replace("\r\n", "\n"));
    }
    ensure!(
        sources.contains_key(LIB),
        "{} has no lib.rs",
        folder.display()
    );
    Ok(sources)
}
