//! What one process may use. Each limit is far above real work; `docs/sandbox.md` lists them.

use std::time::Duration;

pub const MIB: u64 = 1 << 20;

#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Limits {
    pub cpu_seconds: u64,
    /// Bytes of heap and thread stacks.
    pub memory: u64,
    pub file_size: u64,
    /// How long it may go without ending or reporting. Only here does the clock count, so running
    /// out is the grader's error, and costs no points.
    pub silence: Duration,
}

pub const COMPILING_AN_ANSWER: Limits = Limits {
    cpu_seconds: 20,
    memory: 2048 * MIB,
    file_size: 256 * MIB,
    silence: Duration::from_secs(15 * 60),
};

pub const COMPILING_THE_TESTS: Limits = Limits {
    cpu_seconds: 120,
    ..COMPILING_AN_ANSWER
};

/// The test binary counts its own steps and memory, which ends a single test much sooner.
pub const TESTING: Limits = Limits {
    cpu_seconds: 600,
    memory: 2048 * MIB,
    file_size: 0,
    ..COMPILING_AN_ANSWER
};

/// One of loom's, which never decide a grade.
pub const A_LOOM_TEST: Limits = Limits {
    cpu_seconds: 10,
    ..TESTING
};

/// Bytes in one line of a process's report, and in all that is kept of its standard error.
pub const OUTPUT: u64 = 4 * MIB;

/// Verdicts from one test binary.
pub const VERDICTS: usize = 10_000;
