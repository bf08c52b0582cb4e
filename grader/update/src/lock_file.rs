//! `Cargo.lock`, in a workspace whose packages have changed.

use anyhow::{Context, Result, ensure};
use runner::Toolchain;
use std::path::Path;
use std::process::{Command, Stdio};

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
