//! What one round prints. A terminal is redrawn; a pipe gets whole lines, each thing once.

use crate::printing::{BOLD, FAINT, say};
use anyhow::Result;
use std::io::{self, IsTerminal, Write};

const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";
const CLEAR_LINE: &str = "\r\x1b[K";
/// With wrapping off, a long line of progress can still be cleared.
const NO_WRAP: (&str, &str) = ("\x1b[?7l", "\x1b[?7h");

pub struct Screen {
    is_terminal: bool,
    fault: Option<String>,
}

impl Screen {
    pub fn begin(assignment: &str) -> Result<Self> {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let screen = Self {
            is_terminal: io::stdout().is_terminal() && !is_dumb,
            fault: None,
        };
        screen.control(CLEAR_SCREEN)?;
        say(format!("{BOLD}grading {assignment}{BOLD:#}\n"))?;
        Ok(screen)
    }

    pub fn shows_a_fault(&self) -> bool {
        self.fault.is_some()
    }

    pub fn show_fault(&mut self, fault: &str) -> Result<()> {
        self.fault = Some(fault.to_owned());
        self.control(CLEAR_LINE)?;
        say(fault)
    }

    pub fn show_progress(&self, progress: &str) -> Result<()> {
        self.control(&[CLEAR_LINE, NO_WRAP.0, progress, NO_WRAP.1].concat())
    }

    /// `next` replaces an earlier fault, which may since have gained a schedule or a cause.
    pub fn finish(self, next: &str, scores: &str) -> Result<()> {
        self.control(CLEAR_SCREEN)?;
        if self.is_terminal || self.fault.as_deref() != Some(next) {
            if !self.is_terminal && self.shows_a_fault() {
                say("the tests have ended, and this replaces the message above:\n")?;
            }
            say(next)?;
        }
        say(format!(
            "{scores}\n{FAINT}waiting for a save (Ctrl-C to stop){FAINT:#}"
        ))
    }

    pub fn abandon(self) -> Result<()> {
        self.control(CLEAR_LINE)?;
        say("saved again")
    }

    /// Past `anstream`, which would strip the codes along with colour under `NO_COLOR`.
    fn control(&self, codes: &str) -> Result<()> {
        if self.is_terminal {
            let mut out = io::stdout();
            out.write_all(codes.as_bytes())?;
            out.flush()?;
        }
        Ok(())
    }
}
