//! The compiler that grades, found once so that no later call goes through rustup.

use anyhow::{Context, Result, ensure};
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

#[derive(Debug, Clone)]
pub struct Toolchain {
    pub sysroot: PathBuf,
    /// The output of `rustc -vV`.
    pub identity: String,
    /// Where rustup and Cargo look for their settings. Never a submission's folder.
    pub settings: PathBuf,
}

impl Toolchain {
    /// The compiler that Cargo would use in the course's folder.
    pub fn find(course: Option<&Path>) -> Result<Self> {
        // The working directory may be a submission, whose `rust-toolchain.toml` names any program.
        let settings = course.unwrap_or(Path::new("/")).to_owned();
        let ask = |rustc: &Path, question: &str| -> Result<String> {
            let cannot_run = || format!("cannot run the Rust compiler `{}`", rustc.display());
            let mut command = Command::new(rustc);
            command.arg(question).current_dir(&settings);
            let output = command.stdin(Stdio::null()).output();
            let output = output.with_context(cannot_run)?;
            let answer = String::from_utf8_lossy(&output.stdout).trim().to_owned();
            ensure!(
                output.status.success() && !answer.is_empty(),
                "{} ({}) {}",
                cannot_run(),
                output.status,
                String::from_utf8_lossy(&output.stderr).trim()
            );
            Ok(answer)
        };
        let rustc = PathBuf::from(env::var_os("RUSTC").unwrap_or("rustc".into()));
        let sysroot = PathBuf::from(ask(&rustc, "--print=sysroot")?);
        let identity = ask(&tool(&sysroot, "rustc"), "-vV")?;
        Ok(Self {
            sysroot,
            identity,
            settings,
        })
    }

    /// Such as `rustc 1.95.0 (59807616e 2026-04-14)`.
    pub fn version(&self) -> &str {
        self.identity.lines().next().unwrap_or_default()
    }

    pub fn rustc(&self) -> PathBuf {
        tool(&self.sysroot, "rustc")
    }

    pub fn cargo(&self) -> PathBuf {
        let beside = Some(tool(&self.sysroot, "cargo")).filter(|cargo| cargo.is_file());
        beside.unwrap_or("cargo".into())
    }

    /// The folders that hold the compiler and the standard library.
    pub fn compiler_folders(&self) -> Vec<PathBuf> {
        program_folders(&self.sysroot)
    }

    /// The folders that hold the system's linker, which the compiler calls as `cc`.
    pub fn linker_folders(&self) -> Vec<PathBuf> {
        let path = env::var_os("PATH").unwrap_or_default();
        let cc = env::split_paths(&path).find_map(|folder| folder.join("cc").canonicalize().ok());
        let prefix = cc.as_deref().and_then(|cc| cc.ancestors().nth(2));
        let prefixes = [Path::new("/"), Path::new("/usr"), Path::new("/usr/local")];
        let prefixes = prefixes.into_iter().chain(prefix);
        prefixes.flat_map(program_folders).collect()
    }
}

fn tool(sysroot: &Path, name: &str) -> PathBuf {
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    sysroot.join("bin").join(file)
}

/// Not the whole prefix: a course may well lie in `/usr/src`.
fn program_folders(prefix: &Path) -> Vec<PathBuf> {
    let system = ["linux-gnu", "conda-linux-gnu"].map(|os| format!("{}-{os}", env::consts::ARCH));
    let names = ["bin", "lib", "lib64", "libexec", &system[0], &system[1]];
    names.map(|name| prefix.join(name)).into()
}
