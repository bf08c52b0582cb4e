//! What one process may do.

use crate::limits::Limits;
use std::path::PathBuf;

#[derive(Debug, Clone)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub struct Policy {
    pub role: Role,
    /// Files and folders that it may read and run, beside the system's libraries.
    pub read: Vec<PathBuf>,
    pub write: Vec<PathBuf>,
    pub limits: Limits,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Reads a stranger's code.
    Compiler,
    /// Runs it.
    Tests,
}
