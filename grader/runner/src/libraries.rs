//! The libraries that every answer is built against. Cargo builds them once per compiler.

mod workspace;

pub use workspace::Workspace;

use super::building::Hooks;
use super::cache::Cache;
use super::toolchain::Toolchain;
use super::{canary, keys};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::SystemTime;

const CONTENTS: &str = "contents.json";

/// A folder of libraries that never changes once it is there.
#[derive(Debug)]
pub struct TestLibraries {
    pub folder: PathBuf,
    contents: Contents,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Contents {
    /// The library's file for each package's name.
    libraries: BTreeMap<String, String>,
    /// The hash of every file, by which a damaged engine is known.
    hashes: BTreeMap<String, String>,
    hooks: Hooks,
}

/// A line of `cargo build --message-format json`.
#[derive(Deserialize)]
pub struct Artifact {
    pub target: Target,
    pub filenames: Vec<PathBuf>,
}

#[derive(Deserialize)]
pub struct Target {
    pub name: String,
    kind: Vec<String>,
    src_path: PathBuf,
}

impl TestLibraries {
    /// The engine from the cache, built first if it is not there.
    pub fn obtain(workspace: &Workspace, toolchain: &Toolchain, cache: &Cache) -> Result<Self> {
        let name = keys::hash([workspace.hash(), &toolchain.identity]);
        let folder = cache.folder("engines")?.join(name);
        if let Some(libraries) = Self::open(&folder) {
            return Ok(libraries);
        }

        // Every version of the engine is built in one place, so an edit rebuilds little.
        anstream::eprintln!("Building the test engine. This is done once, and takes a minute.");
        let place = cache.folder(&format!("cargo/{}", keys::hash([&toolchain.identity])))?;
        let lock = File::create(place.join("lock")).context("cannot create the engine's lock")?;
        lock.lock().context("cannot lock the engine's folder")?;
        if let Some(libraries) = Self::open(&folder) {
            return Ok(libraries);
        }
        if folder.exists() {
            // It is damaged. Cargo's files are links to the same bytes, and Cargo goes by dates alone.
            let _ = fs::remove_dir_all(place.join("target"));
        }
        let written = workspace.write_to(&place);
        written.with_context(|| format!("cannot write the engine to {}", place.display()))?;
        let artifacts = cargo_build(&place, workspace::PROFILE, toolchain);
        let artifacts = artifacts.context("cannot build the engine")?;

        let staged = cache.scratch()?;
        let contents =
            collect(&artifacts, &place, staged.path()).context("cannot store the built engine")?;
        let mut libraries = Self {
            folder: staged.path().to_owned(),
            contents,
        };
        libraries.contents.hooks = canary::prove(
            toolchain,
            &libraries.canary_libraries()?,
            cache.scratch()?.path(),
        )?;
        fs::write(
            staged.path().join(CONTENTS),
            serde_json::to_vec(&libraries.contents)?,
        )
        .context("cannot store the built engine")?;
        let _ = fs::remove_dir_all(&folder);
        fs::rename(staged.path(), &folder).context("cannot store the built engine")?;
        cache.forget_old_engines();
        Self::open(&folder).context("the built engine is incomplete")
    }

    fn open(folder: &Path) -> Option<Self> {
        let contents = fs::read(folder.join(CONTENTS)).ok()?;
        let contents: Contents = serde_json::from_slice(&contents).ok()?;
        let whole = contents.hashes.iter().all(|(name, hash)| {
            fs::read(folder.join(name)).is_ok_and(|bytes| keys::hash([bytes]) == *hash)
        });
        // Marks it as in use. Where a folder cannot be opened, it is rebuilt once a month.
        let _ = File::open(folder).and_then(|folder| folder.set_modified(SystemTime::now()));
        whole.then(|| Self {
            folder: folder.to_owned(),
            contents,
        })
    }

    pub fn hooks(&self) -> Hooks {
        self.contents.hooks
    }

    #[cfg(test)]
    pub fn without_hooks(mut self) -> Self {
        self.contents.hooks = Hooks::Absent;
        self
    }

    pub fn canary_libraries(&self) -> Result<canary::ModelCrates> {
        Ok(canary::ModelCrates {
            folder: self.folder.clone(),
            model: self.library("model")?,
            model_std: self.library("shims/std")?,
        })
    }

    /// The library of a package: one of ours by its folder, such as `shims/std`, else by name.
    pub fn library(&self, package: &str) -> Result<PathBuf> {
        let file = self.contents.libraries.get(package);
        let file = file.with_context(|| format!("the engine has no library `{package}`"))?;
        Ok(self.folder.join(file))
    }
}

pub fn cargo_build(place: &Path, profile: &str, toolchain: &Toolchain) -> Result<Vec<Artifact>> {
    let cargo = |network: &[&str]| -> Result<Output> {
        Command::new(toolchain.cargo())
            .args(["build", "--quiet", "--profile", profile])
            .arg("--message-format=json-render-diagnostics")
            .args(network)
            .arg("--manifest-path")
            .arg(place.join("Cargo.toml"))
            .arg("--target-dir")
            .arg(place.join("target"))
            .current_dir(&toolchain.settings)
            .env("RUSTC", toolchain.rustc())
            // The engine is the same whatever flags and wrappers the user has set.
            .env("CARGO_ENCODED_RUSTFLAGS", "--cap-lints=allow")
            .env("RUSTC_WORKSPACE_WRAPPER", "")
            .env("CARGO_INCREMENTAL", "0")
            .env_remove("CARGO_BUILD_TARGET")
            .stdin(Stdio::null())
            .output()
            .context("cannot run cargo")
    };
    let mut output = cargo(&["--offline"])?;
    if !output.status.success() {
        output = cargo(&[])?;
    }
    ensure!(
        output.status.success(),
        "Cargo needs the network the first time, and failed ({}):\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr).trim_end()
    );
    let lines = output.stdout.split(|&byte| byte == b'\n');
    Ok(lines.flat_map(serde_json::from_slice).collect())
}

/// Takes the libraries out of Cargo's folder, where the next version will replace them.
fn collect(artifacts: &[Artifact], place: &Path, into: &Path) -> Result<Contents> {
    let ours = place.join("grader").canonicalize()?;
    let mut contents = Contents::default();
    for Artifact { target, filenames } in artifacts {
        if target.kind.iter().any(|kind| kind == "custom-build") {
            continue;
        }
        let source = target.src_path.canonicalize()?;
        let folder = source.ancestors().nth(2).unwrap_or(&source);
        let package = match folder.strip_prefix(&ours) {
            Ok(folder) => folder.to_string_lossy().replace('\\', "/"),
            Err(_) => target.name.clone(),
        };
        for file in filenames.iter().filter(|file| file.is_file()) {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            // The compiler replaces a file and never rewrites it, so a link is as good as a copy.
            let copy = into.join(&*name);
            fs::hard_link(file, &copy).or_else(|_| fs::copy(file, &copy).map(drop))?;
            let hash = keys::hash([fs::read(&copy)?]);
            contents.hashes.insert(name.to_string(), hash);
            if name.ends_with(".rlib") {
                contents.libraries.insert(package.clone(), name.to_string());
            }
        }
    }
    Ok(contents)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_the_right_size_and_other_bytes_is_damage() {
        let folder = tempfile::tempdir().unwrap();
        let mut contents = Contents::default();
        contents
            .hashes
            .insert("a.rlib".into(), keys::hash(["whole"]));
        fs::write(
            folder.path().join(CONTENTS),
            serde_json::to_vec(&contents).unwrap(),
        )
        .unwrap();
        for (bytes, is_whole) in [("whole", true), ("\0\0\0\0\0", false)] {
            fs::write(folder.path().join("a.rlib"), bytes).unwrap();
            assert_eq!(TestLibraries::open(folder.path()).is_some(), is_whole);
        }
    }
}
