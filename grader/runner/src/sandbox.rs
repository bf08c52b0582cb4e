//! What a stranger's code may touch, while it is compiled and while it runs.
//!
//! All is prepared in the grader. Between `fork` and `exec` there are only plain system calls.

#[cfg(unix)]
mod errno;
#[cfg(target_os = "linux")]
mod files;
mod policy;
#[cfg(target_os = "linux")]
mod privileges;
#[cfg(unix)]
mod resources;
#[cfg(target_os = "linux")]
mod syscalls;
#[cfg(all(test, target_os = "linux"))]
mod tests;

pub use policy::{Policy, Role};

use super::group::Group;
use super::limits::Limits;
use anyhow::Result;
use std::path::Path;
use std::process::Command;

/// A command that inherits nothing of the grader's environment.
pub fn command(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_clear();
    // No program starts on Windows without it.
    command.envs(std::env::var_os("SystemRoot").map(|root| ("SystemRoot", root)));
    command
}

#[cfg(target_os = "linux")]
pub fn apply(command: &mut Command, policy: &Policy, group: &Group) -> Result<()> {
    use std::os::unix::process::CommandExt;

    let (role, limits, id) = (policy.role, policy.limits, group.id());
    if role == Role::Tests {
        // A test's own watchdog ends it long before the whole binary's limit on CPU time.
        resources::ensure_room(&Limits {
            cpu_seconds: limits.cpu_seconds.min(60),
            ..limits
        })?;
    }
    let files = files::Rules::new(policy)?;
    let syscalls = syscalls::Filter::new(role, id)?;
    let enter = move || {
        resources::limit(&limits)?;
        privileges::give_up(role, id)?;
        files.enforce()?;
        syscalls.enforce()
    };
    // SAFETY: the closure makes system calls alone. It neither allocates nor takes a lock.
    unsafe { command.pre_exec(enter) };
    Ok(())
}

#[cfg(all(unix, not(target_os = "linux")))]
pub fn apply(command: &mut Command, policy: &Policy, _group: &Group) -> Result<()> {
    use std::os::unix::process::CommandExt;

    let limits = policy.limits;
    // SAFETY: the closure makes system calls alone. It neither allocates nor takes a lock.
    unsafe { command.pre_exec(move || resources::limit(&limits)) };
    Ok(())
}

#[cfg(not(unix))]
pub fn apply(_command: &mut Command, _policy: &Policy, _group: &Group) -> Result<()> {
    Ok(())
}

/// Fails if a process that met one of these limits may have met a lower one of the machine's.
#[cfg_attr(not(unix), allow(unused_variables))]
pub fn ensure_limits_are_ours(limits: &Limits) -> Result<()> {
    #[cfg(unix)]
    resources::ensure_room(limits)?;
    Ok(())
}

/// What this system cannot keep a program from doing, each to follow "it could".
pub fn missing_protection() -> Vec<&'static str> {
    #[cfg(target_os = "linux")]
    let (files, compilers_files, signals, syscalls) = (
        files::restricts_files(Role::Tests),
        files::restricts_files(Role::Compiler),
        files::restricts_signals(),
        syscalls::is_supported(),
    );
    #[cfg(not(target_os = "linux"))]
    let (files, compilers_files, signals, syscalls) = (false, false, false, false);

    let protections = [
        (files, "read and write your files"),
        (
            compilers_files || !files,
            "have the compiler read your files",
        ),
        (syscalls, "use the network"),
        (syscalls, "leave a process behind"),
        (signals, "signal your other processes"),
        (cfg!(target_os = "linux"), "use up the memory"),
    ];
    let missing = protections.into_iter().filter(|(present, _)| !present);
    missing.map(|(_, harm)| harm).collect()
}
