//! Resource limits, which the kernel counts for each process.

use super::errno::checked;
use crate::limits::{Limits, MIB};
use std::io;

const STACK: u64 = 8 * MIB;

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
        lower!(libc::RLIMIT_STACK, STACK);
        lower!(libc::RLIMIT_DATA, limits.memory);
        // Allocators reserve much more than they use. This one also covers shared mappings.
        lower!(libc::RLIMIT_AS, 8 * limits.memory);
    }
    Ok(())
}

/// Fails if `ulimit` gives a process less than these limits promise. A right answer could then run
/// out of something, and seem to be at fault.
pub fn ensure_room(limits: &Limits) -> anyhow::Result<()> {
    let needs = [
        (libc::RLIMIT_CPU, "-t", limits.cpu_seconds, 1, "s"),
        (libc::RLIMIT_FSIZE, "-f", limits.file_size, MIB, "MiB"),
        (libc::RLIMIT_STACK, "-s", STACK, MIB, "MiB"),
        (libc::RLIMIT_DATA, "-d", limits.memory, MIB, "MiB"),
        (libc::RLIMIT_AS, "-v", limits.memory, MIB, "MiB"),
    ];
    for (resource, option, needed, size, unit) in needs {
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: the call gets a pointer to a whole `rlimit`.
        checked(unsafe { libc::getrlimit(resource, &mut limit) })?;
        anyhow::ensure!(
            limit.rlim_max >= needed as libc::rlim_t,
            "`ulimit {option}` allows less than the {} {unit} that an answer may use",
            needed / size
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
