//! The result of `grader explore`: a diagnostic, or how far the search went and what was printed.

use super::diagnostic::{message, notes};
use super::style::{BOLD, FRAME, paint};
use super::words::{self, plain, plain_lines, plural};
use super::{Commands, schedule, snippet};
use crate::{Explored, Mark, Output, ProgramStatus, Severity, Sources};
use annotate_snippets::Level;

/// These keep a result to about one screen. The JSON has all of it.
const MAX_OUTPUTS: usize = 8;
const MAX_LINES: usize = 12;

impl Commands {
    /// A replay shows every step of its schedule.
    pub fn explored(&self, explored: &Explored, sources: &Sources, is_replay: bool) -> String {
        let whole = explored.trace.as_ref().filter(|_| is_replay);
        let mut blocks = Vec::from_iter(whole.map(schedule::every_step));
        blocks.push(match (explored.status, explored.cause()) {
            (ProgramStatus::CompileError, _) => plain_lines(&explored.message) + "\n",
            (ProgramStatus::Error, _) => {
                message(Level::ERROR.with_name("no verdict"), "", &explored.message)
            }
            (ProgramStatus::Failed, Some(cause)) => {
                let mut cause = cause.clone();
                cause.trace.take_if(|_| is_replay);
                self.finding(&cause, sources)
            }
            (ProgramStatus::Failed, None) => self.failure(explored, sources, is_replay),
            (ProgramStatus::Passed, _) => self.success(explored),
        });
        let advice = explored
            .findings
            .iter()
            .filter(|it| it.severity == Severity::Advice);
        blocks.extend(advice.map(|it| self.finding(it, sources)));
        blocks.join("\n")
    }

    fn failure(&self, explored: &Explored, sources: &Sources, is_replay: bool) -> String {
        let (headline, rest) = explored
            .message
            .split_once('\n')
            .unwrap_or((&explored.message, ""));
        let place = explored.trace.as_ref().and_then(|it| it.place_of_failure());
        let marks = Vec::from_iter(place.map(|(at, label)| Mark {
            at,
            label,
            is_fault: false,
        }));
        let steps = explored
            .trace
            .as_ref()
            .filter(|_| !is_replay)
            .map(schedule::trace);
        let replay = explored.replay.as_deref().map(|token| self.replay(token));
        snippet::head(
            Level::ERROR.with_name("failed"),
            "",
            headline,
            &marks,
            sources,
        ) + &steps.map_or(String::new(), |steps| format!("\n{steps}\n"))
            + &notes([
                ("note", rest.to_owned()),
                ("replay", replay.unwrap_or_default()),
            ])
    }

    fn success(&self, explored: &Explored) -> String {
        let headline = match &explored.coverage {
            Some(_) => "no failure was found",
            None => "this schedule does not fail",
        };
        let tried = explored
            .coverage
            .as_ref()
            .map(words::coverage)
            .unwrap_or_default();
        let mut text = message(Level::NOTE.with_name("passed"), "", headline)
            + &notes([("tried", tried), ("note", explored.message.clone())]);
        let outputs = &explored.outputs;
        let is_whole =
            explored.coverage.is_some_and(|it| it.exhaustive) && !explored.has_more_outputs;
        let count = plural(outputs.len() as u64, "output");
        text += &match outputs.len() {
            0 => String::new(),
            _ if explored.coverage.is_none() => String::new(),
            _ if is_whole => format!("\nThe program has {count}.\n"),
            _ => format!("\nThe search has seen {count}. The program may have others.\n"),
        };
        for (output, number) in outputs.iter().take(MAX_OUTPUTS).zip(1..) {
            let heading = if outputs.len() == 1 {
                "output".to_owned()
            } else {
                format!("output {number}")
            };
            text += &self.output(output, &heading);
        }
        if outputs.len() > MAX_OUTPUTS {
            text += &format!(
                "\n`--format json` lists the other {}.\n",
                outputs.len() - MAX_OUTPUTS
            );
        }
        text
    }

    fn output(&self, output: &Output, heading: &str) -> String {
        let mut text = format!("\n{}:", paint(BOLD, heading));
        text += if output.text.is_empty() {
            " nothing is printed\n"
        } else {
            "\n"
        };
        let lines = Vec::from_iter(output.text.lines());
        for line in lines.iter().take(MAX_LINES) {
            text += &format!("  {} {}\n", paint(FRAME, "|"), plain(line));
        }
        if lines.len() > MAX_LINES {
            text += &format!(
                "  ... {} ...\n",
                plural((lines.len() - MAX_LINES) as u64, "more line")
            );
        }
        let exit = (output.exit_code != 0).then(|| output.exit_code.to_string());
        text + &notes([
            ("exit status", exit.unwrap_or_default()),
            ("replay", self.replay(&output.replay)),
        ])
    }
}
