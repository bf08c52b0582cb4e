//! Landlock: which files a process may use, and whom it may signal.

use super::errno::checked;
use super::{Policy, Role};
use anyhow::Result;
use landlock::{
    ABI, Access, AccessFs, AccessNet, Ruleset, RulesetAttr, RulesetCreatedAttr, Scope,
    path_beneath_rules,
};
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};

/// The newest version that was tried. An older kernel enforces as much of it as it knows.
const VERSION: ABI = ABI::V6;

/// What any program needs in order to start. Those that do not exist are passed over.
const SYSTEM: [&str; 11] = [
    "/lib",
    "/lib64",
    "/usr/lib",
    "/usr/lib64",
    "/usr/local/lib",
    "/usr/local/lib64",
    "/nix/store",
    "/gnu/store",
    "/etc/ld.so.cache",
    "/dev/urandom",
    "/sys/devices/system/cpu",
];

/// `None` where the kernel cannot restrict the process's files.
pub struct Rules(Option<OwnedFd>);

impl Rules {
    pub fn new(policy: &Policy) -> Result<Self> {
        if !restricts_files(policy.role) {
            return Ok(Self(None));
        }
        let (read, all) = (AccessFs::from_read(VERSION), AccessFs::from_all(VERSION));
        let rules = Ruleset::default()
            .handle_access(all)?
            .handle_access(AccessNet::from_all(VERSION))?
            .scope(Scope::from_all(VERSION))?
            .create()?
            .add_rules(path_beneath_rules(SYSTEM, read))?
            .add_rules(path_beneath_rules(&policy.read, read))?
            .add_rules(path_beneath_rules(["/dev/null"], all))?
            .add_rules(path_beneath_rules(&policy.write, all))?;
        Ok(Self(rules.into()))
    }

    pub fn enforce(&self) -> io::Result<()> {
        let Some(rules) = &self.0 else { return Ok(()) };
        // SAFETY: takes no pointer, and the descriptor is open.
        checked(unsafe { libc::syscall(libc::SYS_landlock_restrict_self, rules.as_raw_fd(), 0) })
    }
}

pub fn restricts_files(role: Role) -> bool {
    match role {
        // Under version 1 no sandboxed process may move a file to another folder, and rustc does so
        // with every library that it writes.
        Role::Compiler => kernel_version() >= 2,
        Role::Tests => kernel_version() >= 1,
    }
}

pub fn restricts_signals() -> bool {
    kernel_version() >= 6
}

/// The kernel's version of Landlock, or less than 1.
fn kernel_version() -> libc::c_long {
    const ASK_VERSION: u32 = 1;
    let no_rules = std::ptr::null::<u8>();
    // SAFETY: with this flag the kernel reads nothing.
    unsafe {
        libc::syscall(
            libc::SYS_landlock_create_ruleset,
            no_rules,
            0_usize,
            ASK_VERSION,
        )
    }
}
