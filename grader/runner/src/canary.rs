//! Proves that a compiler can show the model all of an answer's memory.
//!
//! The flags name LLVM's own passes, of which Rust promises nothing, and a wrong one may leave the
//! hooks out in silence. So two small programs are built with them, and must be judged rightly.

use crate::building::{self, Hooks};
use crate::toolchain::Toolchain;
use anyhow::{Result, bail, ensure};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

/// A crate with no hooks, whose instance of a generic function the answer must not reuse.
const PLAIN: &str = "pub fn set(cell: &std::cell::Cell<usize>) { cell.set(0) }";
const ANSWER: &str = include_str!("canary/answer.rs.in");
const JUDGE: &str = include_str!("canary/judge.rs.in");

/// The libraries that the canaries are built on.
pub struct ModelCrates {
    pub folder: PathBuf,
    pub model: PathBuf,
    pub model_std: PathBuf,
}

/// Fails if the canaries do not even build without hooks, or if a process is killed: the fault is
/// then the machine's, and says nothing about the compiler.
pub fn prove(toolchain: &Toolchain, crates: &ModelCrates, scratch: &Path) -> Result<Hooks> {
    let try_with = |hooks| run(toolchain, crates, scratch, &building::flags(hooks));
    if try_with(Hooks::Present)? == Canaries::Pass {
        return Ok(Hooks::Present);
    }
    match try_with(Hooks::Absent)? {
        Canaries::DoNotBuild(errors) => bail!("the compiler cannot build a test: {errors}"),
        _ => Ok(Hooks::Absent),
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Canaries {
    Pass,
    GetAWrongVerdict,
    DoNotBuild(String),
}

/// Builds the canaries with these flags, and judges them.
pub fn run(
    toolchain: &Toolchain,
    crates: &ModelCrates,
    scratch: &Path,
    flags: &[&str],
) -> Result<Canaries> {
    let named = |name: &str, path: &Path| OsString::from_iter([name.as_ref(), path.as_os_str()]);
    let mut for_judge = vec![
        named("--extern=model=", &crates.model),
        "--extern=answer=libanswer.rlib".into(),
    ];
    for_judge.extend(building::LINKING.iter().map(OsString::from));
    let library = || OsString::from("--crate-type=rlib");
    let for_answer = vec![
        library(),
        named("--extern=std=", &crates.model_std),
        "--extern=plain=libplain.rlib".into(),
    ];
    for (file, code, flags, arguments) in [
        ("plain.rs", PLAIN, &[][..], vec![library()]),
        ("answer.rs", ANSWER, flags, for_answer),
        ("judge.rs", JUDGE, flags, for_judge),
    ] {
        fs::write(scratch.join(file), code)?;
        let mut rustc = Command::new(toolchain.rustc());
        rustc
            .current_dir(scratch)
            .args([file, "--edition=2024", "-Ldependency=."])
            .args(flags);
        rustc
            .arg(named("-Ldependency=", &crates.folder))
            .args(arguments);
        let output = output_of(rustc)?;
        if !output.status.success() {
            return Ok(Canaries::DoNotBuild(
                String::from_utf8_lossy(&output.stderr)
                    .trim_end()
                    .to_owned(),
            ));
        }
    }
    let judge = scratch.join(format!("judge{}", env::consts::EXE_SUFFIX));
    Ok(match output_of(Command::new(judge))?.status.success() {
        true => Canaries::Pass,
        false => Canaries::GetAWrongVerdict,
    })
}

/// A process that was killed has proved nothing, either way.
fn output_of(mut command: Command) -> Result<Output> {
    let output = command.stdin(Stdio::null()).output()?;
    ensure!(
        output.status.code().is_some(),
        "{} ended with {}",
        command.get_program().display(),
        output.status
    );
    Ok(output)
}
