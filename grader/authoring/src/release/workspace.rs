//! Makes a release a Cargo workspace of its own, with the course's pins.

use anyhow::{Context, Result};
use runner::{Course, Files, Toolchain};
use std::fs;
use toml::{Table, Value, toml};
use update::relock;

const HEADING: &str = "# Written by `grader release`. Your work goes in assignments/<name>/src/.\n";

/// Adds the workspace's manifest and lock file.
pub fn complete(course: &Course, mut files: Files, toolchain: &Toolchain) -> Result<Files> {
    let mut grader = manifest(&files, "grader/Cargo.toml")?;
    let binary = toml! { name = "grader" path = "src/main.rs" test = false };
    grader.insert("bin".into(), vec![binary].into());
    grader.remove("test");
    grader.insert("features".into(), toml! { instructor = [] }.into());
    if let Some(Value::Table(dependencies)) = grader.get_mut("dependencies") {
        // They are the instructor's.
        dependencies.retain(|_, it| it.get("optional").is_none());
    }
    files.insert("grader/Cargo.toml", &toml::to_string(&grader)?);

    let mut root = manifest(course.files(), "Cargo.toml")?;
    let workspace = root.get_mut("workspace").and_then(Value::as_table_mut);
    let workspace = workspace.context("the course's Cargo.toml has no [workspace]")?;
    workspace.remove("exclude");
    workspace.insert("members".into(), members(&files).into());
    workspace.insert("default-members".into(), vec!["assignments/*"].into());
    share_with_test_libraries(&mut root, &files)?;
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

/// Has Cargo build the grader as the runner would build the test libraries.
fn share_with_test_libraries(root: &mut Table, files: &Files) -> Result<()> {
    let mut own = Vec::new();
    for folder in members(files).iter().filter(|it| it.starts_with("grader")) {
        let package = manifest(files, &format!("{folder}/Cargo.toml"))?;
        let name = package
            .get("package")
            .and_then(|it| it.get("name")?.as_str());
        own.extend(name.map(str::to_owned));
    }
    let mut table = root;
    for key in ["profile", "dev", "package"] {
        let inner = table
            .entry(key)
            .or_insert(Table::new().into())
            .as_table_mut();
        table =
            inner.with_context(|| format!("`{key}` in the course's Cargo.toml is not a table"))?;
    }
    table.extend(runner::package_settings(own.iter().map(String::as_str)));
    Ok(())
}

/// The assignments are a pattern, so that a copy may hold more of them than the release does.
fn members(files: &Files) -> Vec<&str> {
    let crates = files
        .iter()
        .filter_map(|(path, _)| path.strip_suffix("/Cargo.toml"));
    let others = crates.filter(|folder| !folder.starts_with("assignments/"));
    ["assignments/*"].into_iter().chain(others).collect()
}
