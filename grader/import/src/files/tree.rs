//! Files by path, wherever they lie. Listing a file does not read it.

use super::contents::{Packed, copy};
use super::limits::{self, Problem};
use super::names;
use crate::decode;
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Either file marks a folder as a gradebook, which is never a student's work.
const GRADEBOOK_MARKS: [&str; 2] = ["records/gradebook.json", "records/lock"];

#[derive(Clone)]
pub enum File {
    Disk(PathBuf),
    Packed(Arc<dyn Packed>),
    /// A folder, so that an empty one is still a student. Its path ends in `/`.
    Folder,
    /// A git clone, listed as [`CLONE`] in its folder.
    Clone(PathBuf),
    /// Never read, for the reason given.
    Ignored(&'static str),
    Unreadable(Problem),
}

pub const CLONE: &str = ".git";
pub const LINK: File = File::Ignored("a symbolic link");

impl File {
    pub fn packed(entry: impl Packed + 'static) -> Self {
        Self::Packed(Arc::new(entry))
    }

    pub fn has_contents(&self) -> bool {
        matches!(self, Self::Disk(_) | Self::Packed(_) | Self::Unreadable(_))
    }

    /// Copies at most `limit` bytes, and says how many.
    pub fn copy_to(&self, path: &str, limit: u64, to: &mut dyn Write) -> Result<u64, Problem> {
        let failed = |cause: io::Error| Problem::unreadable(path, cause);
        match self {
            Self::Disk(file) => copy(
                path,
                limit,
                &mut fs::File::open(file).map_err(failed)?,
                to,
                failed,
            ),
            Self::Packed(entry) => entry.copy_to(path, limit, to),
            Self::Unreadable(problem) => Err(problem.clone()),
            Self::Folder | Self::Clone(_) | Self::Ignored(_) => Ok(0),
        }
    }

    pub fn bytes(&self, path: &str, limit: u64) -> Result<Vec<u8>, Problem> {
        let mut bytes = Vec::new();
        self.copy_to(path, limit, &mut bytes)?;
        Ok(bytes)
    }

    pub fn text(&self, path: &str, limit: u64) -> Result<String, Problem> {
        Ok(decode::text(&self.bytes(path, limit)?))
    }
}

/// Paths have `/`, and no `.` or `..`.
#[derive(Clone, Default)]
pub struct Tree(pub BTreeMap<String, File>);

impl Tree {
    pub fn of_file(name: &str, file: File) -> Self {
        Self(BTreeMap::from([(name.to_owned(), file)]))
    }

    /// Lists a folder, following no link.
    pub fn of_folder(root: &Path) -> io::Result<Self> {
        let mut tree = Self::default();
        let mut unlisted = tree.list(root, "")?;
        while let Some((folder, path)) = unlisted.pop() {
            match tree.list(&folder, &path) {
                Ok(inner) => unlisted.extend(inner),
                Err(cause) => {
                    let problem = Problem::unreadable(folder.display(), cause);
                    tree.0.insert(path, File::Unreadable(problem));
                }
            }
        }
        Ok(tree)
    }

    /// Adds what lies directly in `folder`, and returns the folders still to be listed.
    fn list(&mut self, folder: &Path, prefix: &str) -> io::Result<Vec<(PathBuf, String)>> {
        let entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
        let has = |name: &str| entries.iter().any(|entry| entry.file_name() == name);
        // Most of a workspace is the course's own files.
        let is_workspace = has("assignments") && has("course.toml");
        let mut folders = Vec::new();
        for entry in &entries {
            let (name, kind) = (entry.file_name(), entry.file_type()?);
            let path = format!("{prefix}{}", name.to_string_lossy());
            if name == CLONE && kind.is_dir() {
                self.0.insert(path, File::Clone(entry.path()));
            } else if kind.is_dir() {
                let path = path + "/";
                let is_ours = (is_workspace && name != "assignments")
                    || GRADEBOOK_MARKS
                        .iter()
                        .any(|mark| entry.path().join(mark).exists());
                if !is_ours && !names::is_litter(&path) {
                    self.0.insert(path.clone(), File::Folder);
                    folders.push((entry.path(), path));
                }
            } else if !names::is_litter(&path) {
                let file = match kind {
                    kind if kind.is_file() => File::Disk(entry.path()),
                    kind if kind.is_symlink() => LINK,
                    _ => File::Ignored("not a plain file"),
                };
                self.0.insert(path, file);
            }
        }
        Ok(folders)
    }

    /// Adds an archive's entry, under a name that its author chose.
    pub fn add_entry(&mut self, name: &str, file: File) {
        let steps: Vec<_> = name
            .split(['/', '\\'])
            .filter(|step| !matches!(*step, "" | "."))
            .collect();
        if let Some(up) = steps.iter().position(|step| *step == "..") {
            let path = [&steps[..up], &["(outside)"]].concat().join("/");
            self.0
                .insert(path, File::Ignored("an entry whose path leaves its folder"));
            return;
        }
        let is_folder = matches!(file, File::Folder) || name.ends_with(['/', '\\']);
        let (path, file) = match is_folder {
            true => (steps.join("/") + "/", File::Folder),
            false => (steps.join("/"), file),
        };
        if !steps.is_empty() && path.len() <= limits::PATH_BYTES && !names::is_litter(&path) {
            self.0.insert(path, file);
        }
    }

    /// The files that can be read.
    pub fn files(&self) -> impl Iterator<Item = (&str, &File)> {
        let all = self.0.iter().map(|(path, file)| (path.as_str(), file));
        all.filter(|(_, file)| file.has_contents())
    }

    /// Adds all of `other` under `prefix`, which is empty or ends in `/`.
    pub fn graft(&mut self, prefix: &str, other: Tree) {
        self.0.extend(
            other
                .0
                .into_iter()
                .map(|(path, file)| (format!("{prefix}{path}"), file)),
        );
    }

    /// What lies at the top. A folder's name ends in `/`, and a file is a tree of itself alone.
    pub fn children(&self) -> BTreeMap<&str, Tree> {
        let mut children: BTreeMap<_, Tree> = BTreeMap::new();
        for (path, file) in self
            .0
            .iter()
            .filter(|(path, _)| !["", CLONE].contains(&path.as_str()))
        {
            let (name, inner) = match path.find('/') {
                Some(slash) => path.split_at(slash + 1),
                None => (path.as_str(), path.as_str()),
            };
            let child = children.entry(name).or_default();
            if !inner.is_empty() || file.has_contents() {
                child.0.insert(inner.to_owned(), file.clone());
            }
        }
        children
    }
}
