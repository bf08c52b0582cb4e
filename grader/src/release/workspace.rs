//! Makes a release a Cargo workspace of its own, with the course's pins.

use crate::course::{Course, Files};
use anyhow::{Context, Result, ensure};
use runner::Toolchain;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use toml::{Table, Value, toml};

const HEADING: &str = "# Written by `grader release`. Your work goes in assignments/<name>/src/.\n";

/// Adds the workspace's manifest and lock file.
pub fn complete(course: &Course, mut files: Files, toolchain: &Toolchain) -> Result<Files> {
    let mut grader = manifest(&files, "grader/Cargo.toml")?;
    let binary = toml! { name = "grader" path = "src/main.rs" test = false };
    grader.insert("bin".into(), vec![binary].into());
    grader.remove("test");
    files.insert("grader/Cargo.toml", &toml::to_string(&grader)?);

    let mut root = manifest(course.files(), "Cargo.toml")?;
    let workspace = root.get_mut("workspace").and_then(Value::as_table_mut);
    let workspace = workspace.context("the course's Cargo.toml has no [workspace]")?;
    workspace.remove("exclude");
    workspace.insert("members".into(), members(&files).into());
    workspace.insert("default-members".into(), vec!["assignments/*"].into());
    files.insert(
        "Cargo.toml",
        &(HEADING.to_owned() + &toml::to_string(&root)?),
    );

    let pins = course.files().text("Cargo.lock")?;
    files.insert("Cargo.lock", pins.context("the course has no Cargo.lock")?);
    let stage = tempfile::tempdir().context("cannot make a temporary folder")?;
    files
        .write_to(stage.path())
        .context("cannot write to a temporary folder")?;
    relock(stage.path(), toolchain).context("the release would not build")?;
    files.insert(
        "Cargo.lock",
        &fs::read_to_string(stage.path().join("Cargo.lock"))?,
    );
    Ok(files)
}

pub fn manifest(files: &Files, path: &str) -> Result<Table> {
    let text = files.text(path)?;
    let text = text.with_context(|| format!("the course has no {path}"))?;
    scoring::config::from_toml(text).with_context(|| path.to_owned())
}

/// The assignments are a pattern, so that a copy may hold more of them than the release does.
fn members(files: &Files) -> Vec<&str> {
    let crates = files
        .iter()
        .filter_map(|(path, _)| path.strip_suffix("/Cargo.toml"));
    let others = crates.filter(|folder| !folder.starts_with("assignments/"));
    ["assignments/*"].into_iter().chain(others).collect()
}

/// Has Cargo fit `Cargo.lock` to the packages that are there, which changes no pin.
pub fn relock(folder: &Path, toolchain: &Toolchain) -> Result<()> {
    let cargo = |network: &[&str]| {
        Command::new(toolchain.cargo())
            .args(["update", "--workspace", "--quiet"])
            .args(network)
            .arg("--manifest-path")
            .arg(folder.join("Cargo.toml"))
            .current_dir(&toolchain.settings)
            .env("RUSTC", toolchain.rustc())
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
        "{}",
        String::from_utf8_lossy(&output.stderr).trim_end()
    );
    Ok(())
}
