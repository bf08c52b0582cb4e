//! A schedule: its steps, then where each thread stands.

mod table;

use super::WIDTH;
use super::style::{BOLD, FAINT, paint};
use super::words::{clip, list, pad, plain, plural, width, wrap};
use crate::{FinalState, Focus, Folded, Location, Trace};
use std::collections::BTreeSet;
use table::Table;

const SCREEN_ROWS: usize = 20;
const MAX_NAME: usize = 20;
const MAX_STEP: usize = 200;
/// The room that a step's text has at the least, even in the last column.
const MIN_ROOM: usize = 20;
const MAX_STANDINGS: usize = 8;

/// The schedule, shortened to fit a screen, and where each thread stands.
pub fn trace(trace: &Trace) -> String {
    trace_for(trace, &Focus::default())
}

/// [`trace`], keeping the steps that a diagnostic is about.
pub(super) fn trace_for(trace: &Trace, focus: &Focus) -> String {
    render(trace, trace.fold(SCREEN_ROWS, focus))
}

pub(super) fn every_step(trace: &Trace) -> String {
    render(trace, trace.unfolded())
}

fn render(trace: &Trace, folded: Folded) -> String {
    let rows = &folded.rows;
    let places = Places::of(trace);
    let mut lines = Vec::new();
    if !rows.is_empty() {
        let aside = if folded.dropped_routine {
            " (plain locks and unlocks left out)"
        } else {
            ""
        };
        lines.push(format!("{}{}", paint(BOLD, "the schedule"), paint(FAINT, aside)) + ":");
        lines.extend(Table::new(trace, rows, &places).lines(rows));
    }
    if !trace.standing.is_empty() {
        lines.push(paint(BOLD, "at the end") + ":");
        lines.extend(standings(trace, &places));
    }
    if !trace.state.is_empty() {
        lines.push(paint(BOLD, "the state at the end") + ":");
        lines.extend(fields(trace));
    }
    lines.iter().map(|line| format!("  {line}\n")).collect()
}

/// Names a place by its line alone, unless the schedule runs through several files.
struct Places {
    several_files: bool,
}

impl Places {
    fn of(trace: &Trace) -> Self {
        let steps = trace.steps.iter().map(|step| &step.at);
        let all = steps.chain(trace.standing.iter().map(|standing| &standing.at));
        let files = BTreeSet::from_iter(all.flatten().map(|at| at.file.as_str()));
        // A program that is explored has one file, which may have any name.
        let is_module =
            |file: &&str| file.starts_with("src/") && !["src/lib.rs", "src/main.rs"].contains(file);
        Self {
            several_files: files.len() > 1 || files.iter().any(is_module),
        }
    }

    fn name(&self, at: &Location) -> String {
        match self.several_files {
            true => format!(
                "{}:{}",
                clip(&plain(at.file.trim_start_matches("src/")), 24),
                at.line
            ),
            false => at.line.to_string(),
        }
    }
}

/// Threads that stand in the same place share a line.
fn standings(trace: &Trace, places: &Places) -> Vec<String> {
    let mut groups: Vec<(&FinalState, Vec<String>)> = Vec::new();
    for standing in &trace.standing {
        let name = thread_name(trace, standing.thread);
        match groups
            .iter_mut()
            .find(|(first, _)| first.text == standing.text && first.at == standing.at)
        {
            Some((_, names)) => names.push(name),
            None => groups.push((standing, vec![name])),
        }
    }
    // Those that stand somewhere in the student's code say the most.
    groups.sort_by_key(|(standing, _)| standing.at.is_none());
    let left_out: usize = groups
        .iter()
        .skip(MAX_STANDINGS)
        .map(|(_, names)| names.len())
        .sum();
    groups.truncate(MAX_STANDINGS);

    let who = |names: &[String]| match names {
        [first, others @ ..] if others.len() > 2 => format!("{first} and {} others", others.len()),
        _ => list(names),
    };
    let column = groups
        .iter()
        .map(|(_, names)| width(&who(names)))
        .max()
        .unwrap_or(0);
    let mut lines = Vec::new();
    for (standing, names) in &groups {
        let mut text = clip(&plain(&standing.text), MAX_STEP);
        if let Some(at) = &standing.at {
            let line = if places.several_files { "" } else { "line " };
            text += &format!(", at {line}{}", places.name(at));
        }
        let mut who = who(names);
        for text in wrap(&text, WIDTH.saturating_sub(column + 6).max(MIN_ROOM)) {
            lines.push(format!(
                "  {}  {text}",
                pad(&std::mem::take(&mut who), column)
            ));
        }
    }
    if left_out > 0 {
        lines.push(format!("  and {}", plural(left_out as u64, "more thread")));
    }
    lines
}

fn thread_name(trace: &Trace, thread: usize) -> String {
    match trace.threads.get(thread) {
        Some(name) => clip(&plain(name), MAX_NAME),
        None => format!("thread {thread}"),
    }
}

/// As many fields on a line as fit.
fn fields(trace: &Trace) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for field in &trace.state {
        let text = clip(
            &plain(&format!("{} = {}", field.name, field.value)),
            WIDTH - 4,
        );
        match lines.last_mut() {
            Some(line) if width(line) + width(&text) + 4 <= WIDTH => *line += &format!(", {text}"),
            _ => lines.push(format!("  {text}")),
        }
    }
    lines
}
