//! The Cargo workspace from which the test libraries are built: the course's crates and pins, and no more.

use super::profile;
use crate::Files;
use crate::keys;
use anyhow::{Context, Result};
use serde::Deserialize;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::path::Path;
use std::{fs, io};
use toml::{Table, Value, toml};

#[derive(Debug)]
pub struct Workspace {
    files: Files,
    /// The packages to build. They bring what an answer may use beside `std`.
    packages: Vec<String>,
    hash: String,
}

#[derive(Deserialize)]
struct Lock {
    package: Vec<Pin>,
}

#[derive(Deserialize)]
struct Pin {
    name: String,
    version: String,
    #[serde(default)]
    dependencies: Vec<String>,
}

impl Workspace {
    /// A course that carries no `grader/` of its own gets the one built into the grader.
    pub fn of(course: &Files, built_in: &Files) -> Result<Self> {
        let own = course.text("grader/harness/Cargo.toml")?.is_some();
        let all = if own { course } else { built_in };
        ensure_same_protocol(all, built_in)?;
        let mut files = all.filter(|path| path.starts_with("grader/"));

        // These run outside the tests. Cargo reads their manifests, and builds none of them.
        let outside = ["grader/runner/", "grader/lint/", "grader/loom/"];
        let mut built = files.filter(|path| !outside.iter().any(|it| path.starts_with(it)));

        let (mut folders, mut packages) = (Vec::new(), Vec::new());
        for (path, _) in built.iter() {
            if let Some(folder) = path.strip_suffix("/Cargo.toml") {
                let manifest: Table = parse(all, path)?;
                let name = manifest
                    .get("package")
                    .and_then(|it| it.get("name")?.as_str());
                let name = name.with_context(|| format!("{path} names no package"))?;
                folders.push(folder.to_owned());
                packages.push(name.to_owned());
            }
        }

        // Only the pins that the libraries reach are hashed, so a new assignment changes nothing.
        let pins = reached(&parse(all, "Cargo.lock")?, packages.iter());
        let manifest = manifest(parse(all, "Cargo.toml")?, folders)?;
        built.insert("Cargo.toml", &manifest.to_string());
        files.insert("Cargo.toml", &manifest.to_string());
        built.insert("profile", &profile::config([]));
        let hash = keys::hash(pins.into_iter().chain([keys::of_files(&built)]));
        files.insert("Cargo.lock", all.text("Cargo.lock")?.unwrap_or_default());
        Ok(Self {
            files,
            packages,
            hash,
        })
    }

    pub fn hash(&self) -> &str {
        &self.hash
    }

    pub fn packages(&self) -> impl Iterator<Item = &str> {
        self.packages.iter().map(String::as_str)
    }

    /// Whether `folder` holds these very crates, byte for byte.
    pub fn is_in(&self, folder: &Path) -> bool {
        let mut own = self
            .files
            .iter()
            .filter(|(path, _)| path.starts_with("grader/"));
        own.all(|(path, bytes)| fs::read(folder.join(path)).is_ok_and(|it| it == bytes))
    }

    /// Makes `place` hold this version alone, and leaves the files that are unchanged untouched.
    pub fn write_to(&self, place: &Path) -> io::Result<()> {
        let wanted: BTreeSet<_> = self
            .files
            .iter()
            .map(|(path, _)| place.join(path))
            .collect();
        for entry in walkdir::WalkDir::new(place.join("grader"))
            .into_iter()
            .flatten()
        {
            if entry.file_type().is_file() && !wanted.contains(entry.path()) {
                fs::remove_file(entry.path())?;
            }
        }
        self.files.write_to(place)
    }
}

/// Fails unless the course's tests take the requests, and give the verdicts, that this program does.
fn ensure_same_protocol(course: &Files, built_in: &Files) -> Result<()> {
    let protocol = |files| -> Result<i64> {
        let manifest: Table = parse(files, "grader/harness/Cargo.toml")?;
        let protocol = || {
            manifest
                .get("package")?
                .get("metadata")?
                .get("protocol")?
                .as_integer()
        };
        Ok(protocol().unwrap_or(1))
    };
    match protocol(course)?.cmp(&protocol(built_in)?) {
        Ordering::Equal => Ok(()),
        Ordering::Less => anyhow::bail!(
            "this course's `grader/` folder is older than this grader. An instructor merges the \
             new version of the course, and a student runs `grader update`. `cargo grade` in the \
             course's folder uses the grader that came with it"
        ),
        Ordering::Greater => anyhow::bail!(
            "this course's `grader/` folder is newer than this grader. Install the course's own \
             with `cargo install --locked --path grader`"
        ),
    }
}

fn parse<T: serde::de::DeserializeOwned>(files: &Files, path: &str) -> Result<T> {
    let text = files.text(path)?;
    let text = text.with_context(|| format!("the course has no {path}"))?;
    toml::from_str(text).with_context(|| format!("cannot read the course's {path}"))
}

fn manifest(mut course: Table, members: Vec<String>) -> Result<Table> {
    let Some(Value::Table(mut workspace)) = course.remove("workspace") else {
        anyhow::bail!("the course's Cargo.toml has no [workspace]");
    };
    workspace.retain(|key, _| ["resolver", "package", "dependencies", "lints"].contains(&key));
    workspace.insert("members".into(), members.into());
    Ok(toml! { workspace = workspace })
}

/// The name and version of every package that `roots` depend on.
fn reached<'a>(lock: &Lock, roots: impl Iterator<Item = &'a String>) -> BTreeSet<String> {
    let mut pins = BTreeSet::new();
    let mut wanted: Vec<String> = roots.cloned().collect();
    while let Some(dependency) = wanted.pop() {
        // A lock file writes `name`, or `name version` where there are several.
        let mut words = dependency.split(' ');
        let (name, version) = (words.next(), words.next());
        for pin in &lock.package {
            let meant = name == Some(&pin.name) && version.is_none_or(|it| it == pin.version);
            if meant && pins.insert(format!("{} {}", pin.name, pin.version)) {
                wanted.extend(pin.dependencies.iter().cloned());
            }
        }
    }
    pins
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hash_with(path: &str, edit: impl Fn(&str) -> String) -> String {
        let mut files = crate::own_course();
        let edited = edit(files.text(path).unwrap().unwrap());
        files.insert(path, &edited);
        Workspace::of(&files, &files).unwrap().hash
    }

    #[test]
    fn a_harness_of_another_protocol_gets_the_upgrade_step() {
        let (own, path) = (crate::own_course(), "grader/harness/Cargo.toml");
        for (protocol, step) in [("", "grader update"), ("protocol = 99", "cargo install")] {
            let mut course = own.clone();
            course.insert(
                path,
                &own.text(path)
                    .unwrap()
                    .unwrap()
                    .replace("protocol = 2", protocol),
            );
            let error = Workspace::of(&course, &own).unwrap_err().to_string();
            assert!(error.contains(step), "{error}");
        }
    }

    #[test]
    fn the_hash_follows_the_libraries_and_their_pins_alone() {
        let plain = hash_with("Cargo.lock", str::to_owned);
        let added = |name| {
            move |lock: &str| {
                format!("{lock}\n[[package]]\nname = \"{name}\"\nversion = \"9.0.0\"\n")
            }
        };
        assert_eq!(hash_with("Cargo.lock", added("new-assignment")), plain);
        assert_ne!(hash_with("Cargo.lock", added("corosensei")), plain);
        assert_ne!(
            hash_with("grader/model/src/lib.rs", |code| format!("{code}\n")),
            plain
        );
    }
}
