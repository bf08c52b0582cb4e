//! One diagnostic: what is wrong and where, the schedule that shows it, the cost and a hint.

use super::style::{BOLD, FRAME, paint};
use super::words::{self, clip, plain, plain_lines, plural, wrap};
use super::{Commands, WIDTH, cost, schedule, snippet};
use crate::score::{unscored, with_advice_of};
use crate::{
    Assignment, CheckResult, Focus, Outcome, ScoredFinding, Severity, Sources, Trace, Verdict,
};
use annotate_snippets::Level;

const MAX_NOTE_LINES: usize = 20;
const MAX_NOTE_WIDTH: usize = 1000;

/// A broken rule.
pub fn finding(finding: &ScoredFinding, sources: &Sources) -> String {
    Commands::default().finding(finding, sources)
}

/// A failure that no rule explains.
pub fn failed_check(part: &str, check: &CheckResult, sources: &Sources) -> String {
    let cost = format!("{} of `{part}`", plural(check.max_score, "point"));
    Commands::default().failed_check_with(part, check, &[("cost", cost)], sources)
}

pub(super) type Note = (&'static str, String);

impl Commands {
    /// A broken rule.
    pub fn finding(&self, finding: &ScoredFinding, sources: &Sources) -> String {
        self.finding_with(finding, &[("cost", cost::of_rule(finding))], sources)
    }

    /// The end of a replay: what is wrong, with no points, or the first steps that were asked for.
    pub fn replayed(
        &self,
        assignment: &Assignment,
        verdict: &Verdict,
        sources: &Sources,
    ) -> Option<String> {
        let has_failed = verdict.outcome != Outcome::Passed;
        if let Some(finding) = verdict.findings.first() {
            let finding = ScoredFinding {
                trace: verdict.trace.clone(),
                effect: has_failed.then(|| verdict.message.clone()),
                ..with_advice_of(verdict, unscored(finding, Severity::Error))
            };
            return Some(self.finding(&finding, sources));
        }
        if let Some(first_steps) = verdict.trace.as_ref().filter(|_| !has_failed) {
            return Some(super::trace(first_steps));
        }
        let checks = &assignment.part(&verdict.part)?.checks;
        let check = checks
            .iter()
            .find(|it| has_failed && it.name == verdict.check)?;
        let mut check = CheckResult::failed(check, verdict);
        (check.hint, check.replay) = (verdict.hint.clone().or(check.hint), None);
        Some(self.failed_check_with(&verdict.part, &check, &[], sources))
    }

    pub(super) fn finding_with(
        &self,
        finding: &ScoredFinding,
        details: &[Note],
        sources: &Sources,
    ) -> String {
        let level = match finding.severity {
            Severity::Error if finding.waived => Level::NOTE.with_name("waived"),
            Severity::Error => Level::ERROR,
            Severity::Advice => Level::WARNING.with_name("advice"),
        };
        let closing = [
            ("hint", finding.hint.clone()),
            ("explain", self.explain(finding.rule)),
            self.replay_note(finding.replay.as_deref()),
        ];
        let effect = finding
            .effect
            .clone()
            .filter(|effect| *effect != finding.message);
        let opening = effect.map(|effect| ("result", effect)).into_iter();
        snippet::head(
            level,
            finding.rule.name(),
            &finding.message,
            &finding.marks(),
            sources,
        ) + &schedule_of(finding.trace.as_ref(), &Focus::of_finding(finding))
            + &notes(opening.chain(details.iter().cloned()).chain(closing))
    }

    pub(super) fn failed_check_with(
        &self,
        part: &str,
        check: &CheckResult,
        details: &[Note],
        sources: &Sources,
    ) -> String {
        let (headline, rest) = check.headline_and_detail();
        let cause = check
            .cause
            .map(|rule| format!("`{rule}`, in an earlier part"));
        let opening = [
            ("note", rest.to_owned()),
            ("promise", check.promise.clone()),
            ("cause", cause.unwrap_or_default()),
        ];
        let closing = [
            ("hint", check.hint.clone().unwrap_or_default()),
            self.replay_note(check.replay.as_deref()),
        ];
        let (level, name) = (
            Level::ERROR.with_name("failed"),
            format!("{part}/{}", check.name),
        );
        let schedule = check
            .trace
            .as_ref()
            .map(|trace| schedule_of(Some(trace), &Focus::of_check(check)));
        snippet::head(level, &name, headline, &check.marks(), sources)
            + &schedule.unwrap_or_default()
            + &notes(
                opening
                    .into_iter()
                    .chain(details.iter().cloned())
                    .chain(closing),
            )
    }

    fn replay_note(&self, token: Option<&str>) -> Note {
        (
            "replay",
            token.map(|it| self.replay(it)).unwrap_or_default(),
        )
    }
}

/// A headline with no code; any further lines of the message follow as a note.
pub(super) fn message(level: Level<'static>, id: &str, message: &str) -> String {
    let (headline, rest) = message.split_once('\n').unwrap_or((message, ""));
    snippet::head(level, id, headline, &[], &Sources::new()) + &notes([("note", rest.to_owned())])
}

fn schedule_of(trace: Option<&Trace>, focus: &Focus) -> String {
    match trace {
        Some(trace) => format!("\n{}\n", schedule::trace_for(trace, focus)),
        None => "\n".into(),
    }
}

/// Lines such as `= hint: ...`. An empty note is left out.
pub(super) fn notes(notes: impl IntoIterator<Item = Note>) -> String {
    let mut text = String::new();
    for (name, note) in notes {
        let indent = name.len() + 6;
        let mut lines: Vec<_> = match name {
            // A command must survive being copied.
            "replay" if !note.is_empty() => vec![plain(&note)],
            _ => plain_lines(&note)
                .lines()
                .flat_map(|line| fit(line, WIDTH - indent))
                .collect(),
        };
        if lines.len() > MAX_NOTE_LINES {
            lines.truncate(MAX_NOTE_LINES);
            lines.push("...".into());
        }
        let mut lead = format!("  {} {}: ", paint(FRAME, "="), paint(BOLD, name));
        for line in lines {
            text += &format!("{lead}{line}\n");
            lead = " ".repeat(indent);
        }
    }
    text
}

/// A line that fits keeps its indentation.
fn fit(line: &str, columns: usize) -> Vec<String> {
    let line = clip(&plain(line), MAX_NOTE_WIDTH);
    match words::width(&line) <= columns {
        true => vec![line],
        false => wrap(&line, columns),
    }
}
