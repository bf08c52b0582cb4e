//! Has Cargo build a workspace, whatever flags the user has set.

use crate::toolchain::Toolchain;
use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

/// A line of `cargo build --message-format json`. These few fields spare each student the build
/// of `cargo_metadata`.
#[derive(Deserialize)]
pub struct Artifact {
    pub target: Target,
    pub filenames: Vec<PathBuf>,
    /// Whether it was left from an earlier build.
    pub fresh: bool,
}

#[derive(Deserialize)]
pub struct Target {
    pub name: String,
    pub kind: Vec<String>,
    pub src_path: PathBuf,
}

/// Without a `target` folder, Cargo uses the one that it would use for the user.
pub fn build(
    workspace: &Path,
    target: Option<&Path>,
    arguments: &[&OsStr],
    toolchain: &Toolchain,
) -> Result<Vec<Artifact>> {
    let cargo = |network: &[&str]| -> Result<Output> {
        let mut cargo = Command::new(toolchain.cargo());
        cargo.args([
            "build",
            "--quiet",
            "--message-format=json-render-diagnostics",
        ]);
        if let Some(target) = target {
            cargo.arg("--target-dir").arg(target);
        }
        cargo
            .args(arguments)
            .args(network)
            .arg("--manifest-path")
            .arg(workspace.join("Cargo.toml"))
            .current_dir(&toolchain.settings)
            .env("RUSTC", toolchain.rustc())
            .env("CARGO_ENCODED_RUSTFLAGS", "")
            .env_remove("RUSTC_WORKSPACE_WRAPPER")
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
