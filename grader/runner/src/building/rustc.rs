//! One sandboxed call of the compiler, and whose fault it is if that fails.

use super::diagnostics::{self, Diagnostic};
use super::{Build, Hooks, flags};
use crate::halt::Halt;
use crate::limits::{Limits, MIB};
use crate::process::{self, Channel};
use crate::sandbox::{self, Policy, Role};
use anyhow::anyhow;
use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

/// What the compiler made of the code: nothing to say, or its errors.
pub type Compiled = Result<(), Vec<Diagnostic>>;

const CARGO_VARIABLES: [(&str, &str); 15] = [
    ("CARGO_MANIFEST_DIR", "."),
    ("CARGO_MANIFEST_PATH", "Cargo.toml"),
    ("CARGO_PKG_VERSION", "0.1.0"),
    ("CARGO_PKG_VERSION_MAJOR", "0"),
    ("CARGO_PKG_VERSION_MINOR", "1"),
    ("CARGO_PKG_VERSION_PATCH", "0"),
    ("CARGO_PKG_VERSION_PRE", ""),
    ("CARGO_PKG_AUTHORS", ""),
    ("CARGO_PKG_DESCRIPTION", ""),
    ("CARGO_PKG_HOMEPAGE", ""),
    ("CARGO_PKG_LICENSE", ""),
    ("CARGO_PKG_LICENSE_FILE", ""),
    ("CARGO_PKG_README", ""),
    ("CARGO_PKG_REPOSITORY", ""),
    ("CARGO_PKG_RUST_VERSION", env!("CARGO_PKG_RUST_VERSION")),
];

/// What the system's linker may need in order to find itself and its answer.
const LINKER_VARIABLES: [&str; 11] = [
    "PATH",
    "LIBRARY_PATH",
    "SDKROOT",
    "DEVELOPER_DIR",
    "LIB",
    "VCINSTALLDIR",
    "VSCMD_ARG_TGT_ARCH",
    "ProgramData",
    "ProgramFiles",
    "ProgramFiles(x86)",
    "SystemDrive",
];

pub struct Rustc<'a> {
    build: &'a Build<'a>,
    pub command: Command,
    policy: Policy,
}

impl<'a> Rustc<'a> {
    /// Stands in `folder`, so that the paths in messages and schedules read `src/lib.rs`.
    pub fn new(build: &'a Build<'a>, folder: &Path, hooks: Hooks, limits: Limits) -> Self {
        let mut command = sandbox::command(&build.toolchain.rustc());
        command.current_dir(folder).args(flags(hooks));
        command.args(["--error-format=json", "--diagnostic-width=100"]);
        command
            .arg("-L")
            .arg(joined("dependency=", &build.libraries.folder));
        command.envs(["TMPDIR", "TMP"].map(|name| (name, build.out())));
        // What Cargo would set, for code that asks with `env!`.
        command.env("CARGO_PKG_NAME", &build.assignment.name);
        command.envs(CARGO_VARIABLES);
        if build.debug.is_some() {
            command.arg("-Cdebuginfo=full");
        }
        let mut read = build.toolchain.compiler_folders();
        read.extend([build.libraries.folder.clone(), folder.to_owned()]);
        let policy = Policy {
            role: Role::Compiler,
            read,
            write: vec![build.out()],
            limits,
        };
        Self {
            build,
            command,
            policy,
        }
    }

    pub fn may_read(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        self.policy.read.extend(paths);
    }

    pub fn depends_on(&mut self, name: &str, library: &Path) {
        let pair = joined(&format!("{name}="), library);
        self.command.arg("--extern").arg(pair);
    }

    pub fn links_to(&mut self, binary: &Path) {
        self.may_read(self.build.toolchain.linker_folders());
        let variables = LINKER_VARIABLES
            .iter()
            .filter_map(|name| Some((name, std::env::var_os(name)?)));
        // Where `cc` is ccache, it would write to the home folder.
        self.command.envs(variables).env("CCACHE_DISABLE", "1");
        self.command.args(super::LINKING).arg("-o").arg(binary);
    }

    /// Writes `to` wherever the compiler would write the folder `from`.
    pub fn calls_folder(&mut self, from: &Path, to: &Path) {
        let mut pair = joined("--remap-path-prefix=", from);
        pair.push(joined("=", to));
        self.command.arg(pair);
    }

    pub fn run(self) -> Result<Compiled, Halt> {
        Ok(self.run_for_warnings()?.map(drop))
    }

    /// Its warnings if the code compiles, and otherwise its errors.
    pub fn run_for_warnings(self) -> Result<Result<Vec<Diagnostic>, Vec<Diagnostic>>, Halt> {
        let ignore = &mut |_: &str| Ok(ControlFlow::Continue(()));
        let cancel = self.build.cancel;
        let ended = process::run(self.command, &self.policy, Channel::Stdout, cancel, ignore)?;
        let status = ended.status.unwrap_or_default();
        if status.success() {
            return Ok(Ok(diagnostics::warnings(&ended.stderr)));
        }
        if let Some(limit) = limit_passed(status, &ended.stderr, &self.policy.limits) {
            sandbox::ensure_limits_are_ours(&self.policy.limits)?;
            return Err(Halt::Rejected(limit));
        }
        let errors = diagnostics::errors(&ended.stderr);
        let of_the_machine = errors.iter().any(Diagnostic::blames_the_machine);
        if status.code() == Some(1) && !errors.is_empty() && !of_the_machine {
            return Ok(Err(errors));
        }
        let said = if errors.is_empty() {
            ended.stderr.chars().take(1000).collect()
        } else if of_the_machine {
            diagnostics::render(&errors)
        } else {
            diagnostics::headline(&errors)
        };
        Err(anyhow!("the compiler failed ({status}) {}", said.trim_end()).into())
    }
}

fn joined(prefix: &str, path: &Path) -> OsString {
    let mut both = OsString::from(prefix);
    both.push(path);
    both
}

/// The limit of ours that ended the compiler, if one did.
fn limit_passed(status: ExitStatus, stderr: &str, limits: &Limits) -> Option<String> {
    // Diagnostics are JSON and quote the source, so only the other lines are the compiler's own.
    let own_words = || stderr.lines().filter(|line| !line.starts_with('{'));
    let says = |words: &str| own_words().any(|line| line.contains(words));
    let memory = ["memory allocation of", "out of memory", "bad_alloc"];
    let stack = ["overflowed its stack", "RUST_MIN_STACK"];
    let needs = if memory.into_iter().any(says) {
        format!("more than {} MiB of memory", limits.memory / MIB)
    } else if stack.into_iter().any(says) {
        "more than the compiler's stack: it nests too deeply".to_owned()
    } else {
        signalled_limit(status, limits)?
    };
    Some(format!("compiling this code takes {needs}"))
}

#[cfg(unix)]
fn signalled_limit(status: ExitStatus, limits: &Limits) -> Option<String> {
    match std::os::unix::process::ExitStatusExt::signal(&status)? {
        libc::SIGXCPU => Some(format!("more than {} s of CPU time", limits.cpu_seconds)),
        libc::SIGXFSZ => Some(format!("a file of over {} MiB", limits.file_size / MIB)),
        _ => None,
    }
}

#[cfg(not(unix))]
fn signalled_limit(_status: ExitStatus, _limits: &Limits) -> Option<String> {
    None
}
