//! What `verify` and `mutate` have to say while they work.

use anyhow::Result;

#[derive(Debug)]
pub enum Line {
    Ok(String),
    /// A label such as `FAIL`, and the problem.
    Bad(&'static str, String),
    /// Something that a draft still needs.
    ToDo(String),
    Plain(String),
}

/// Shows a line. An error ends the work.
pub type Say = fn(Line) -> Result<()>;
