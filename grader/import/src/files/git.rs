//! Reads a student's clone without changing it, and without running anything that it configures.
//!
//! Git is never pointed at the clone itself. It gets an empty repository of ours that borrows the
//! clone's objects, so that no configuration, hook, filter or attribute of the student's is read.

use super::budget::Budget;
use super::limits::Problem;
use super::tree::Tree;
use super::unpack;
use anyhow::{Context, Result, bail, ensure};
use jiff::Timestamp;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub struct Repository {
    ours: TempDir,
    objects: PathBuf,
    head: Option<String>,
}

pub struct Commit {
    pub id: String,
    pub date: Timestamp,
}

impl Repository {
    /// `git_dir` is the clone's `.git`.
    pub fn open(git_dir: &Path) -> Result<Self> {
        let objects = git_dir.join("objects");
        let borrows = objects.join("info/alternates").exists()
            || walkdir::WalkDir::new(&objects)
                .follow_root_links(false)
                .into_iter()
                .flatten()
                .any(|entry| !entry.file_type().is_file() && !entry.file_type().is_dir());
        ensure!(!borrows, "it takes its objects from another repository");
        let head = head(git_dir);
        let ours = tempfile::tempdir()?;
        fs::create_dir_all(ours.path().join("refs"))?;
        fs::create_dir_all(ours.path().join("info"))?;
        fs::write(ours.path().join("HEAD"), "ref: refs/heads/main\n")?;
        // These outrank a committed `.gitattributes`, which could hide or rewrite a file.
        fs::write(
            ours.path().join("info/attributes"),
            "* -export-ignore -export-subst -filter -ident -text -working-tree-encoding\n",
        )?;
        if head.as_ref().is_some_and(|id| id.len() == 64) {
            let config =
                "[core]\nrepositoryformatversion = 1\n[extensions]\nobjectformat = sha256\n";
            fs::write(ours.path().join("config"), config)?;
        }
        if let Some(shallow) = small_file(&git_dir.join("shallow")) {
            fs::write(ours.path().join("shallow"), shallow)?;
        }
        ensure!(
            !git_dir.join("reftable").exists(),
            "its refs are in the reftable format; clone it with --ref-format=files"
        );
        Ok(Self {
            ours,
            objects,
            head,
        })
    }

    fn git(&self) -> Command {
        let mut git = Command::new("git");
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("GIT_"))
        {
            git.env_remove(name);
        }
        git.current_dir(self.ours.path())
            .env("GIT_DIR", self.ours.path())
            .env("GIT_OBJECT_DIRECTORY", &self.objects)
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("GIT_CONFIG_GLOBAL", self.ours.path().join("none"))
            .stdin(Stdio::null());
        git
    }

    /// The last commit of the checked-out branch, or the last one that is not after `before`.
    pub fn last_commit(&self, before: Option<Timestamp>) -> Result<Option<Commit>> {
        let Some(head) = &self.head else {
            return Ok(None);
        };
        let mut git = self.git();
        git.args(["rev-list", "--timestamp", "--first-parent", "--max-count=1"]);
        git.args(before.map(|time| format!("--min-age={}", time.as_second())));
        let output = git.arg(head).output().context("cannot run git")?;
        ensure!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
        let line = String::from_utf8_lossy(&output.stdout);
        let Some((seconds, id)) = line.trim().split_once(' ') else {
            return Ok(None);
        };
        Ok(Some(Commit {
            id: id.to_owned(),
            date: Timestamp::from_second(seconds.parse()?)?,
        }))
    }

    pub fn files(&self, commit: &Commit) -> Result<Result<Tree, Problem>> {
        let mut git = self.git();
        git.args(["archive", "--format=tar", &commit.id])
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = git.spawn().context("cannot run git")?;
        let mut tar = child.stdout.take().context("git has no output")?;
        let tree = unpack::open_tar("the commit", &mut tar, &mut Budget::student());
        match &tree {
            Ok(_) => drop(std::io::copy(&mut tar, &mut std::io::sink())?),
            Err(_) => child.kill()?,
        }
        let status = child.wait()?;
        if !status.success() && (tree.is_ok() || status.code().is_some_and(|code| code > 1)) {
            bail!("git cannot read the files of commit {}", commit.id);
        }
        Ok(tree)
    }
}

/// The commit that is checked out; `None` in a repository that has none yet.
fn head(git_dir: &Path) -> Option<String> {
    let head = small_file(&git_dir.join("HEAD"))?;
    let id = match head.trim().strip_prefix("ref: ") {
        None => head.clone(),
        Some(name) if !name.starts_with("refs/") || name.contains("..") => return None,
        Some(name) => small_file(&git_dir.join(name)).or_else(|| {
            let packed = small_file(&git_dir.join("packed-refs"))?;
            packed
                .lines()
                .find_map(|line| Some(line.strip_suffix(name)?.strip_suffix(' ')?.to_owned()))
        })?,
    };
    let id = id.trim();
    (matches!(id.len(), 40 | 64) && id.bytes().all(|byte| byte.is_ascii_hexdigit()))
        .then(|| id.to_owned())
}

fn small_file(path: &Path) -> Option<String> {
    let about = path.symlink_metadata().ok()?;
    (about.is_file() && about.len() < 4 << 20).then(|| fs::read_to_string(path).ok())?
}
