//! The commands that a diagnostic tells its reader to type.

use crate::Rule;

/// How the reader runs the grader. The default is a student's way: through Cargo's aliases.
#[derive(Debug, Clone, Default)]
pub struct Commands {
    /// Whether the reader types `grader`, and not `cargo`.
    pub is_installed: bool,
    /// The arguments that name the answer, if it is not the one in the reader's workspace.
    pub answer: Vec<String>,
}

impl Commands {
    /// The way in which this process was started. Cargo sets `CARGO` for what it runs.
    pub fn of_this_process() -> Self {
        Self {
            is_installed: std::env::var_os("CARGO").is_none(),
            answer: Vec::new(),
        }
    }

    pub fn program(&self) -> &'static str {
        if self.is_installed { "grader" } else { "cargo" }
    }

    pub fn explain(&self, rule: Rule) -> String {
        format!("{} explain {rule}", self.program())
    }

    /// It is safe to paste into a shell.
    pub fn replay(&self, token: &str) -> String {
        let words = [token]
            .into_iter()
            .chain(self.answer.iter().map(String::as_str));
        let words = Vec::from_iter(words.map(quoted));
        format!("{} replay {}", self.program(), words.join(" "))
    }
}

fn quoted(word: &str) -> String {
    let needs_no_quotes = |c: char| c.is_ascii_alphanumeric() || "/-_.:,=+@".contains(c);
    match word.chars().all(needs_no_quotes) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
