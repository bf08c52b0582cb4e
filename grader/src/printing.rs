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

#[cfg(feature = "instructor")]
pub fn say_line(line: authoring::Line) -> Result<()> {
    match line {
        authoring::Line::Ok(text) => say(format!("{GOOD}ok{GOOD:#}    {text}")),
        authoring::Line::Bad(label, text) => say(format!("{BAD}{label}{BAD:#}  {text}")),
        authoring::Line::ToDo(text) => say(format!("{BOLD}todo{BOLD:#}  {text}")),
        authoring::Line::Plain(text) => say(text),
    }
}
