//! A schedule as a table: time runs down, and each thread has a column.

use super::WIDTH;
use super::style::{BAD, BOLD, FAINT, FRAME, PLAIN, paint};
use super::words::{clip, list, pad, plain, plural, width, wrap};
use crate::{Folded, Location, Row, Standing, Step, StepKind, Trace};

const SCREEN_ROWS: usize = 20;
/// With more threads than this, each row names its thread instead.
const MAX_COLUMNS: usize = 8;
const MAX_NAME: usize = 20;
const MAX_STEP: usize = 200;
/// The room that a step's text has at the least, even in the last column.
const MIN_ROOM: usize = 20;
const MAX_STANDINGS: usize = 8;

/// The schedule, shortened to fit a screen, and where each thread stands.
pub fn trace(trace: &Trace) -> String {
    render(trace, trace.fold(SCREEN_ROWS))
}

/// Every step of the schedule.
pub fn whole_trace(trace: &Trace) -> String {
    render(trace, trace.fold(usize::MAX))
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
        Self {
            several_files: all.flatten().any(|at| at.file != "src/lib.rs"),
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

struct Table<'a> {
    trace: &'a Trace,
    places: &'a Places,
    gutter: usize,
    /// Each column's thread and width; empty where rows name their thread.
    columns: Vec<(usize, usize)>,
    name_width: usize,
}

impl<'a> Table<'a> {
    fn new(trace: &'a Trace, rows: &[Row], places: &'a Places) -> Self {
        let steps = || {
            rows.iter().filter_map(|row| {
                if let Row::Step(step) = row {
                    Some(*step)
                } else {
                    None
                }
            })
        };
        let lines = steps().filter_map(|step| step.at.as_ref());
        let gutter = lines
            .map(|at| width(&places.name(at)))
            .fold("line".len(), usize::max);
        let mut threads: Vec<_> = steps().map(|step| step.thread).collect();
        threads.sort_unstable();
        threads.dedup();

        let name = |thread: usize| width(&thread_name(trace, thread));
        let widest = |thread: usize| {
            let own = steps().filter(|step| step.thread == thread);
            own.map(|step| width(&step_text(step))).max().unwrap_or(0)
        };
        let wanted: Vec<_> = threads
            .iter()
            .map(|&thread| (thread, name(thread), widest(thread)))
            .collect();
        // A text that is wider than its column runs on over the others: the row has nothing else.
        let capped = |cap: usize| -> Vec<_> {
            wanted
                .iter()
                .map(|&(thread, name, text)| (thread, name.max(text.min(cap))))
                .collect()
        };
        let last = wanted
            .last()
            .map_or(0, |&(_, name, text)| name.max(text.min(MIN_ROOM)));
        let room = WIDTH.saturating_sub(gutter + 7 + last);
        let total = |columns: &[(usize, usize)]| {
            let before_last = columns.iter().rev().skip(1);
            before_last.map(|(_, width)| width + 3).sum::<usize>()
        };
        let fitting = (0..=40)
            .rev()
            .map(capped)
            .find(|columns| total(columns) <= room);
        let columns = match threads.len() {
            ..=MAX_COLUMNS => fitting.unwrap_or_else(|| capped(0)),
            _ => Vec::new(),
        };
        let name_width = threads
            .iter()
            .map(|&thread| name(thread))
            .fold("thread".len(), usize::max);
        Self {
            trace,
            places,
            gutter,
            columns,
            name_width,
        }
    }

    fn lines(&self, rows: &[Row]) -> Vec<String> {
        let bar = paint(FRAME, "|");
        let heads: Vec<_> = match self.columns.is_empty() {
            true => vec![
                ("thread".to_owned(), self.name_width),
                ("step".to_owned(), MIN_ROOM),
            ],
            false => self
                .columns
                .iter()
                .map(|&(thread, width)| (thread_name(self.trace, thread), width))
                .collect(),
        };
        let mut head = format!("  {:>1$}", "line", self.gutter);
        let mut rule = format!("  {}", "-".repeat(self.gutter));
        for (index, (name, width)) in heads.iter().enumerate() {
            let padded = if index + 1 < heads.len() {
                pad(name, *width)
            } else {
                name.clone()
            };
            head += &format!(" {bar} {}", paint(BOLD, padded));
            rule += &format!("-+-{}", "-".repeat(*width));
        }
        rule.truncate(WIDTH - 2);
        let mut lines = vec![head, paint(FRAME, rule)];
        for row in rows {
            match row {
                Row::Step(step) => lines.extend(self.step(step)),
                Row::Gap(steps) => {
                    let text = format!("... {} ...", plural(*steps as u64, "more step"));
                    lines.push(format!(
                        "  {} {bar} {}",
                        " ".repeat(self.gutter),
                        paint(FAINT, text)
                    ));
                }
            }
        }
        lines
    }

    fn step(&self, step: &Step) -> Vec<String> {
        let (marker, style) = match step.kind {
            StepKind::Culprit => (paint(BAD, ">"), BAD),
            StepKind::Call => (" ".into(), BOLD),
            StepKind::Routine => (" ".into(), FAINT),
            _ => (" ".into(), PLAIN),
        };
        let bar = paint(FRAME, "|");
        let own = self
            .columns
            .iter()
            .position(|(thread, _)| *thread == step.thread);
        let (before, own_and_after) = self.columns.split_at(own.unwrap_or(0));
        let cells: Vec<_> = match own {
            Some(_) => before.iter().map(|(_, width)| " ".repeat(*width)).collect(),
            None => vec![pad(&thread_name(self.trace, step.thread), self.name_width)],
        };
        let lead: String = cells.iter().map(|cell| format!("{bar} {cell} ")).collect();
        let offset = self.gutter + 7 + cells.iter().map(|cell| width(cell) + 3).sum::<usize>();

        let place = step
            .at
            .as_ref()
            .map(|at| self.places.name(at))
            .unwrap_or_default();
        let place = " ".repeat(self.gutter.saturating_sub(width(&place))) + &place;
        let mut gutter = format!("{marker} {}", paint(FRAME, place));
        let mut lines = Vec::new();
        for text in wrap(&step_text(step), WIDTH.saturating_sub(offset).max(MIN_ROOM)) {
            let mut line = format!("{gutter} {lead}{bar} {}", paint(style, &text));
            let (mut written, mut edge) = (width(&text), 0);
            for (_, width) in own_and_after
                .iter()
                .take(own_and_after.len().saturating_sub(1))
            {
                edge += width + 1;
                if written < edge {
                    line += &format!("{}{bar}", " ".repeat(edge - written));
                    written = edge + 1;
                }
                edge += 2;
            }
            lines.push(line);
            gutter = " ".repeat(self.gutter + 2);
        }
        lines
    }
}

/// Threads that stand in the same place share a line.
fn standings(trace: &Trace, places: &Places) -> Vec<String> {
    let mut groups: Vec<(&Standing, Vec<String>)> = Vec::new();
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

fn step_text(step: &Step) -> String {
    clip(&plain(&step.text), MAX_STEP)
}
