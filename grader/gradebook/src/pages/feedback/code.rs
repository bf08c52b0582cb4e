//! The student's source: whole files, excerpts, and links to single lines.

use super::{Section, kind};
use minijinja::{Value, context};
use scoring::{AssignmentStatus, Location, Mark};

/// The lines shown on each side of a finding.
const CONTEXT: u32 = 2;

impl Section<'_> {
    pub(super) fn place(&self, at: &Location) -> Value {
        context! {
            file => &at.file,
            line => at.line,
            id => self.line_id(&at.file, at.line),
            needs_file => self.files.len() > 1,
        }
    }

    /// `None` for a line that is not on the page.
    fn line_id(&self, path: &str, line: u32) -> Option<String> {
        let file = self.files.keys().position(|known| *known == path)?;
        let exists = (1..=self.files[path].len()).contains(&(line as usize));
        exists.then(|| format!("{}-f{file}-{line}", self.id))
    }

    /// The lines of the compiler's message. Each one that names a place links to it.
    pub(super) fn linked(&self, message: &str) -> Vec<Value> {
        let line = |text| context! { text, place => Location::from_compiler_line(text).map(|at| self.place(&at)) };
        message.lines().map(line).collect()
    }

    /// The place and the headline of each of the compiler's errors.
    fn build_errors(&self) -> Vec<(Location, &str)> {
        let result = self.work.result;
        let lines = result
            .message
            .lines()
            .filter(|_| result.status == AssignmentStatus::CompileError);
        let pairs = lines.clone().zip(lines.skip(1));
        pairs
            .filter(|(headline, _)| headline.starts_with("error"))
            .filter_map(|(headline, place)| Some((Location::from_compiler_line(place)?, headline)))
            .collect()
    }

    /// The lines around the marks.
    pub(super) fn excerpt(&self, marks: &[Mark]) -> Vec<Value> {
        let mut lines = Vec::new();
        for (path, file) in &self.files {
            let here = Vec::from_iter(marks.iter().filter(|mark| mark.at.file == *path));
            let mut last = None;
            for (number, html) in (1_u32..).zip(file) {
                if !here
                    .iter()
                    .any(|mark| mark.at.line.abs_diff(number) <= CONTEXT)
                {
                    continue;
                }
                let notes = here.iter().filter(|mark| mark.at.line == number).map(|mark| {
                    context! { kind => if mark.is_fault { "fault" } else { "related" }, text => mark.label }
                });
                lines.push(context! {
                    number,
                    html => Value::from_safe_string(html.clone()),
                    file => (last.is_none() && self.files.len() > 1).then_some(*path),
                    after_gap => last.is_some_and(|last| last + 1 < number),
                    notes => Value::from_iter(notes),
                });
                last = Some(number);
            }
        }
        lines
    }

    /// A whole file, with each finding under its line.
    pub(super) fn listing(&self, path: &str) -> Value {
        let here: Vec<_> = self
            .findings()
            .map(|(_, finding)| finding)
            .filter(|finding| finding.at.file == path)
            .collect();
        let errors = self.build_errors();
        let lines = (1_u32..).zip(&self.files[path]).map(|(number, html)| {
            let notes = here.iter().filter(|finding| finding.at.line == number).map(|finding| {
                context! { kind => kind(finding), text => &finding.message, tag => finding.rule.name(), card => self.card_id(finding) }
            });
            let errors = errors.iter().filter(|(at, _)| at.file == path && at.line == number);
            let notes = notes.chain(errors.map(|&(_, text)| context! { kind => "error", text }));
            context! {
                number,
                id => self.line_id(path, number),
                html => Value::from_safe_string(html.clone()),
                notes => Value::from_iter(notes),
            }
        });
        context! { path, lines => Value::from_iter(lines), findings => here.len() }
    }
}
