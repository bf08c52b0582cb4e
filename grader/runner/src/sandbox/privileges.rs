//! Gives up what the grader may do and a stranger's code may not, above all as root.

use super::errno::checked;
use super::{Role, resources};
use libc::{c_int, c_uint, c_ulong};
use std::io;

/// The one capability that root keeps, so as to reach the compiler and the cache wherever they
/// lie. Landlock still decides which files those are.
const CAP_DAC_OVERRIDE: u32 = 1;
const CAPABILITY_VERSION_3: u32 = 0x2008_0522;

/// Root's tests run as this user id plus their group's, which no account has.
const FIRST_SPARE_USER: u32 = 0x7000_0000;
const TASKS_OF_A_SPARE_USER: u64 = 1024;
/// More than one process can start, so that one answer's threads leave room for the next's.
const TASKS_OF_A_SHARED_USER: u64 = 65_536;

pub fn give_up(role: Role, group: libc::pid_t) -> io::Result<()> {
    // Whatever the grader inherited stays with the grader. Old kernels lack the call.
    // SAFETY: takes no pointer.
    unsafe {
        libc::syscall(
            libc::SYS_close_range,
            3,
            c_uint::MAX,
            libc::CLOSE_RANGE_CLOEXEC,
        )
    };
    resources::limit_tasks(TASKS_OF_A_SHARED_USER)?;

    // SAFETY: takes no pointer.
    let is_root = unsafe { libc::geteuid() } == 0;
    let kept = if is_root {
        permitted()? & 1 << CAP_DAC_OVERRIDE
    } else {
        0
    };
    // No limit on tasks binds root. In a container that maps few ids, it must stay root.
    let moved = role == Role::Tests && kept != 0 && become_user(FIRST_SPARE_USER + group as u32);
    set_capabilities(kept)?;
    if moved {
        resources::limit_tasks(TASKS_OF_A_SPARE_USER)?;
        let raise = libc::PR_CAP_AMBIENT_RAISE as c_ulong;
        prctl(libc::PR_CAP_AMBIENT, raise, CAP_DAC_OVERRIDE.into())?;
    }
    prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0)
}

/// Whether this process now runs as `id`, with its capabilities still there to be taken up.
fn become_user(id: u32) -> bool {
    let no_groups = std::ptr::null::<libc::gid_t>();
    // SAFETY: the one pointer is to an empty list. The C library's wrappers would take a lock.
    unsafe {
        prctl(
            libc::PR_CAP_AMBIENT,
            libc::PR_CAP_AMBIENT_CLEAR_ALL as c_ulong,
            0,
        )
        .is_ok()
            && prctl(libc::PR_SET_KEEPCAPS, 1, 0).is_ok()
            && libc::syscall(libc::SYS_setgroups, 0, no_groups) == 0
            && libc::syscall(libc::SYS_setresgid, id, id, id) == 0
            && libc::syscall(libc::SYS_setresuid, id, id, id) == 0
    }
}

/// The first 32 capabilities of the permitted set.
fn permitted() -> io::Result<u32> {
    let mut header = [CAPABILITY_VERSION_3, 0];
    let mut sets = [[0_u32; 3]; 2];
    // SAFETY: both have the layout that version 3 asks for.
    checked(unsafe { libc::syscall(libc::SYS_capget, &raw mut header, &raw mut sets) })?;
    let [[_effective, permitted, _inheritable], _] = sets;
    Ok(permitted)
}

fn set_capabilities(kept: u32) -> io::Result<()> {
    let mut header = [CAPABILITY_VERSION_3, 0];
    let sets = [[kept; 3], [0; 3]];
    // SAFETY: both have the layout that version 3 asks for.
    checked(unsafe { libc::syscall(libc::SYS_capset, &raw mut header, &raw const sets) })
}

fn prctl(option: c_int, first: c_ulong, second: c_ulong) -> io::Result<()> {
    // SAFETY: none of the options used here takes a pointer.
    checked(unsafe { libc::prctl(option, first, second, 0 as c_ulong, 0 as c_ulong) })
}
