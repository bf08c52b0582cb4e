//! seccomp: the system calls that a process may make.
//!
//! All others fail as if the kernel lacked them, so a newer C library falls back on an older call.
//! Among them are sockets, `ptrace`, `io_uring`, mounts, and leaving the process group.

use super::Role;
use super::errno::checked;
use anyhow::Result;
use libc::*;
use seccompiler::SeccompCmpOp::{Eq, Gt, Le, MaskedEq, Ne};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};
use std::collections::BTreeMap;
use std::{env, io, process};

#[rustfmt::skip]
const ANY_PROGRAM: &[c_long] = &[
    // Memory.
    SYS_brk, SYS_mmap, SYS_mprotect, SYS_mremap, SYS_munmap, SYS_madvise, SYS_membarrier,
    // Descriptors, and files as far as Landlock allows.
    SYS_openat, SYS_close, SYS_close_range, SYS_read, SYS_readv, SYS_pread64, SYS_write,
    SYS_writev, SYS_pwrite64, SYS_lseek, SYS_dup, SYS_dup3, SYS_pipe2, SYS_ppoll, SYS_pselect6,
    SYS_recvfrom, SYS_recvmsg, SYS_sendto, SYS_fstat, SYS_newfstatat, SYS_statx, SYS_faccessat,
    SYS_faccessat2, SYS_readlinkat, SYS_getdents64, SYS_getcwd, SYS_chdir,
    // Threads and children.
    SYS_execve, SYS_exit, SYS_exit_group, SYS_wait4, SYS_waitid, SYS_futex, SYS_rseq,
    SYS_set_robust_list, SYS_set_tid_address, SYS_sched_yield, SYS_sched_getaffinity, SYS_prctl,
    // Its own signals and timers.
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_rt_sigtimedwait, SYS_sigaltstack,
    SYS_restart_syscall, SYS_setitimer, SYS_getitimer, SYS_nanosleep, SYS_clock_nanosleep,
    // Questions.
    SYS_clock_gettime, SYS_clock_getres, SYS_gettimeofday, SYS_times, SYS_getrusage, SYS_getrandom,
    SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
    SYS_getpgid, SYS_getcpu, SYS_uname, SYS_sysinfo,
];

#[rustfmt::skip]
const COMPILER: &[c_long] = &[
    SYS_mkdirat, SYS_unlinkat, SYS_renameat2, SYS_linkat, SYS_ftruncate, SYS_fallocate, SYS_fsync,
    SYS_msync, SYS_flock, SYS_fchmod, SYS_fchmodat, SYS_umask, SYS_statfs, SYS_fstatfs,
    SYS_copy_file_range, SYS_fcntl,
];

/// The older forms of those calls, which only some processors have.
#[rustfmt::skip]
const OLDER: (&[c_long], &[c_long]) = cfg_select! {
    target_arch = "x86_64" => (
        &[
            SYS_arch_prctl, SYS_open, SYS_stat, SYS_lstat, SYS_access, SYS_readlink, SYS_pipe,
            SYS_dup2, SYS_poll, SYS_select, SYS_vfork, SYS_fork, SYS_alarm, SYS_time, SYS_getrlimit,
            SYS_setrlimit, SYS_getpgrp,
        ],
        &[SYS_mkdir, SYS_rmdir, SYS_unlink, SYS_rename, SYS_renameat, SYS_link, SYS_chmod],
    ),
    // `renameat`, which the C library uses here, has no name in the `libc` crate.
    target_arch = "aarch64" => (&[], &[38]),
    _ => (&[], &[]),
};

/// `None` where the kernel or the processor has no such filter.
pub struct Filter(Option<BpfProgram>);

impl Filter {
    pub fn new(role: Role, keeper: pid_t) -> Result<Self> {
        if !is_supported() {
            return Ok(Self(None));
        }
        let mut allowed = with_certain_arguments(keeper)?;
        let mut always = [ANY_PROGRAM, OLDER.0].concat();
        if role == Role::Compiler {
            always.extend([COMPILER, OLDER.1].concat());
        }
        allowed.extend(always.into_iter().map(|call| (call, Vec::new())));
        let otherwise = SeccompAction::Errno(ENOSYS as u32);
        let processor = env::consts::ARCH.try_into()?;
        let filter = SeccompFilter::new(allowed, otherwise, SeccompAction::Allow, processor)?;
        Ok(Self(Some(filter.try_into()?)))
    }

    pub fn enforce(&self) -> io::Result<()> {
        match self.0.as_deref().map(seccompiler::apply_filter) {
            Some(Err(_)) => Err(io::Error::last_os_error()),
            _ => Ok(()),
        }
    }
}

/// Calls that are allowed if any one of their rules holds.
fn with_certain_arguments(keeper: pid_t) -> Result<BTreeMap<c_long, Vec<SeccompRule>>> {
    let one_of = |argument, values: &[u64]| -> Result<Vec<_>> {
        let rules = values.iter().map(|&value| rule(&[(argument, Eq, value)]));
        rules.collect()
    };
    // For kernels whose Landlock does not yet restrict signals: one process, and not one of ours.
    let signal = rule(&[
        (0, Gt, 0),
        (0, Le, i32::MAX as u64),
        (0, Ne, process::id().into()),
        (0, Ne, keeper as u64),
    ])?;
    let escapes = CLONE_NEWUSER | CLONE_PARENT;
    let clone = rule(&[(0, MaskedEq(escapes as u64), 0)])?;
    // A datagram socket could send to any address; a connected pair cannot.
    let pair = |kind| rule(&[(0, Eq, AF_UNIX as u64), (1, MaskedEq(0xf), kind as u64)]);
    let fcntl = [F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_DUPFD, F_DUPFD_CLOEXEC];
    Ok(BTreeMap::from([
        (SYS_kill, vec![signal.clone()]),
        (SYS_tgkill, vec![signal]),
        (SYS_clone, vec![clone]),
        (
            SYS_socketpair,
            vec![pair(SOCK_STREAM)?, pair(SOCK_SEQPACKET)?],
        ),
        (SYS_prlimit64, one_of(0, &[0])?),
        (SYS_fcntl, one_of(1, &fcntl.map(|command| command as u64))?),
        (
            SYS_ioctl,
            one_of(1, &[FIONBIO as _, FIOCLEX as _, FIONREAD as _])?,
        ),
    ]))
}

/// Holds if each argument, by its place, compares so with its value.
fn rule(conditions: &[(u8, SeccompCmpOp, u64)]) -> Result<SeccompRule> {
    let conditions = conditions.iter().map(|(argument, compare, value)| {
        SeccompCondition::new(*argument, SeccompCmpArgLen::Dword, compare.clone(), *value)
    });
    Ok(SeccompRule::new(conditions.collect::<Result<_, _>>()?)?)
}

pub fn is_supported() -> bool {
    let action = SECCOMP_RET_ERRNO;
    // SAFETY: the kernel reads one `u32`.
    let known = unsafe { syscall(SYS_seccomp, SECCOMP_GET_ACTION_AVAIL, 0, &raw const action) };
    cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) && checked(known).is_ok()
}
