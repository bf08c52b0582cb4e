//! The lines of the calls in progress, from the program's own line tables.

use std::backtrace::Backtrace;
use std::sync::Arc;

/// Quick to capture. Its lines are looked up only when they are asked for.
#[derive(Debug, Clone)]
pub struct CallStack(Arc<Backtrace>);

/// A place in a source file, by the path that the compiler was given.
#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct SourceLine {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl CallStack {
    pub(crate) fn capture() -> Self {
        Self(Arc::new(Backtrace::force_capture()))
    }

    /// Innermost first. Stable Rust gives a backtrace's frames only as text.
    pub fn lines(&self) -> Vec<SourceLine> {
        let text = format!("{:#}", self.0);
        let places = text
            .lines()
            .filter_map(|line| line.trim_start().strip_prefix("at "));
        places.filter_map(parse).collect()
    }
}

impl PartialEq for CallStack {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// Reads `file:line:column` or `file:line`.
fn parse(place: &str) -> Option<SourceLine> {
    fn last_number(text: &str) -> Option<(&str, u32)> {
        let (rest, number) = text.rsplit_once(':')?;
        Some((rest, number.parse().ok()?))
    }
    let (rest, last) = last_number(place)?;
    let (file, line, column) =
        last_number(rest).map_or((rest, last, 1), |(file, line)| (file, line, last));
    let file = file.to_owned();
    (line > 0).then_some(SourceLine { file, line, column })
}
