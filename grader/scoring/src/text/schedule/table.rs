//! The steps as a table: time runs down, and each thread has a column.

use super::{MAX_STEP, MIN_ROOM, Places, thread_name};
use crate::text::WIDTH;
use crate::text::style::{BAD, BOLD, FAINT, FRAME, PLAIN, paint};
use crate::text::words::{clip, pad, plain, plural, width, wrap};
use crate::{Row, Step, StepKind, Trace};

/// With more threads than this, each row names its thread instead.
const MAX_COLUMNS: usize = 8;

pub(super) struct Table<'a> {
    trace: &'a Trace,
    places: &'a Places,
    gutter: usize,
    /// Each column's thread and width; empty where rows name their thread.
    columns: Vec<(usize, usize)>,
    name_width: usize,
}

impl<'a> Table<'a> {
    pub(super) fn new(trace: &'a Trace, rows: &[Row], places: &'a Places) -> Self {
        let steps = || {
            rows.iter().filter_map(|row| {
                if let Row::Step(step) = row {
                    Some(step)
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

    pub(super) fn lines(&self, rows: &[Row]) -> Vec<String> {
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

fn step_text(step: &Step) -> String {
    clip(&plain(&step.text), MAX_STEP)
}
