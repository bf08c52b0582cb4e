//! Proves that a compiler can show the model all of an answer's memory.
//!
//! The flags name LLVM's own passes, of which Rust promises nothing, and a wrong one may leave the
//! hooks out in silence. So two small programs are built with them, and must be judged rightly.

use crate::building::{self, Hooks};
use crate::toolchain::Toolchain;
use anyhow::{Context, Result, ensure};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

const ANSWER: &str = include_str!("canary/answer.rs.in");
const JUDGE: &str = include_str!("canary/judge.rs.in");

/// The libraries of an engine that the canaries are built on.
pub struct Libraries {
    pub folder: PathBuf,
    pub model: PathBuf,
    pub model_std: PathBuf,
}

/// Fails if the canaries do not even build without hooks: the fault is then the machine's.
pub fn prove(toolchain: &Toolchain, libraries: &Libraries, scratch: &Path) -> Result<Hooks> {
    if passes(
        toolchain,
        libraries,
        scratch,
        &building::flags(Hooks::Present),
    )
    .unwrap_or(false)
    {
        return Ok(Hooks::Present);
    }
    passes(
        toolchain,
        libraries,
        scratch,
        &building::flags(Hooks::Absent),
    )
    .context("the compiler cannot build a test")?;
    Ok(Hooks::Absent)
}

/// Whether every canary gets its right verdict when it is built with these flags.
pub fn passes(
    toolchain: &Toolchain,
    libraries: &Libraries,
    scratch: &Path,
    flags: &[&str],
) -> Result<bool> {
    let named = |name: &str, path: &Path| OsString::from_iter([name.as_ref(), path.as_os_str()]);
    let compile = |file: &str, code: &str, arguments: &[OsString]| -> Result<()> {
        fs::write(scratch.join(file), code)?;
        let mut rustc = Command::new(toolchain.rustc());
        rustc
            .current_dir(scratch)
            .args([file, "--edition=2024"])
            .args(flags);
        rustc
            .arg(named("-Ldependency=", &libraries.folder))
            .args(arguments);
        let output = rustc.stdin(Stdio::null()).output()?;
        ensure!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr).trim_end()
        );
        Ok(())
    };
    let on_model = named("--extern=std=", &libraries.model_std);
    compile("answer.rs", ANSWER, &["--crate-type=rlib".into(), on_model])?;
    let mut linking = Vec::from_iter(building::LINKING.iter().map(OsString::from));
    linking.extend([
        named("--extern=model=", &libraries.model),
        "--extern=answer=libanswer.rlib".into(),
    ]);
    compile("judge.rs", JUDGE, &linking)?;

    let judge = scratch.join(format!("judge{}", env::consts::EXE_SUFFIX));
    let output = Command::new(judge).stdin(Stdio::null()).output()?;
    // One that was killed has proved nothing, either way.
    ensure!(
        output.status.code().is_some(),
        "the canary ended with {}",
        output.status
    );
    Ok(output.status.success())
}
