//! Resource limits, which the kernel counts for each process.

use super::checked;
use crate::limits::{Limits, MIB};
use std::io;

/// Lowers a limit. One that is already lower stays.
macro_rules! lower {
    ($resource:expr, $soft:expr, $hard:expr) => {{
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: both calls get a pointer to a whole `rlimit`.
        unsafe {
            checked(libc::getrlimit($resource, &mut limit))?;
            limit.rlim_max = limit.rlim_max.min($hard as libc::rlim_t);
            limit.rlim_cur = limit.rlim_max.min($soft as libc::rlim_t);
            checked(libc::setrlimit($resource, &limit))?;
        }
    }};
    ($resource:expr, $limit:expr) => {
        lower!($resource, $limit, $limit)
    };
}

pub fn limit(limits: &Limits) -> io::Result<()> {
    // The soft limit sends SIGXCPU, which tells it apart from a kill from outside.
    lower!(libc::RLIMIT_CPU, limits.cpu_seconds, limits.cpu_seconds + 5);
    lower!(libc::RLIMIT_FSIZE, limits.file_size);
    lower!(libc::RLIMIT_CORE, 0);
    lower!(libc::RLIMIT_NOFILE, 1024);
    if cfg!(target_os = "linux") {
        // So that a deep recursion ends alike on every machine.
        lower!(libc::RLIMIT_STACK, 8 * MIB);
        lower!(libc::RLIMIT_DATA, limits.memory);
        // Allocators reserve much more than they use. This one also covers shared mappings.
        lower!(libc::RLIMIT_AS, 8 * limits.memory);
    }
    Ok(())
}

/// Fails if the grader itself has less memory to give than a test is promised. A right answer
/// would run out of it, and seem to have crashed.
#[cfg(target_os = "linux")]
pub fn ensure_room(limits: &Limits) -> anyhow::Result<()> {
    for (resource, option) in [(libc::RLIMIT_DATA, "-d"), (libc::RLIMIT_AS, "-v")] {
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: the call gets a pointer to a whole `rlimit`.
        checked(unsafe { libc::getrlimit(resource, &mut limit) })?;
        anyhow::ensure!(
            limit.rlim_max >= limits.memory as libc::rlim_t,
            "`ulimit {option}` allows less than the {} MiB that a test may use",
            limits.memory / MIB
        );
    }
    Ok(())
}

/// Limits the processes and threads of this process's user.
#[cfg(target_os = "linux")]
pub fn limit_tasks(most: u64) -> io::Result<()> {
    lower!(libc::RLIMIT_NPROC, most);
    Ok(())
}
