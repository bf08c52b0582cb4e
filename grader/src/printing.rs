//! Lines on standard output, in colour where that is wanted.

use anstyle::{AnsiColor, Style};
use anyhow::Result;
use std::fmt::Display;
use std::io::Write;

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const BOLD: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();

/// Unlike `println!`, it returns a closed pipe as an error.
pub fn say(line: impl Display) -> Result<()> {
    Ok(writeln!(anstream::stdout(), "{line}")?)
}
