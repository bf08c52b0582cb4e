//! One diagnostic: what is wrong and where, the schedule that shows it, the cost and a hint.

use super::style::{BOLD, FRAME, paint};
use super::words::{self, clip, plain, plain_lines, plural, wrap};
use super::{Commands, WIDTH, cost, schedule, snippet};
use crate::score::{unscored, with_advice_of};
use crate::{
    Assignment, CheckResult, Engine, Focus, Outcome, ScoredFinding, Severity, SourceReport,
    Sources, Trace, Verdict,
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

/// What `cargo test` prints for one test. It counts points as `assignment.toml` does.
pub fn verdict(
    assignment: &Assignment,
    verdict: &Verdict,
    source: &SourceReport,
    sources: &Sources,
) -> String {
    let name = format!("{}/{}", verdict.part, verdict.check);
    let part = assignment.part(&verdict.part);
    let check = part.and_then(|part| part.checks.iter().find(|check| check.name == verdict.check));
    let failed = check.filter(|_| verdict.outcome == Outcome::Failed);
    let promise = check.map(|check| ("promise", check.promise.clone()));

    let mut findings = crate::score::of_verdict(assignment, verdict, source);
    findings.dedup_by(|a, b| (a.rule, &a.at) == (b.rule, &b.at));
    let explained = findings.iter().any(|finding| !finding.rule.is_advice());
    let mut blocks = Vec::new();
    match (verdict.outcome, failed) {
        (Outcome::Failed, Some(_)) if explained => {}
        (Outcome::Failed, Some(check)) => {
            let cost = match verdict.engine {
                Engine::Threads => "nothing, unless your instructor confirms it: a failure on real threads alone depends on luck".into(),
                _ => format!("{} of `{}`", plural(check.points, "point"), verdict.part),
            };
            let result = CheckResult::failed(check, verdict);
            blocks.push(Commands::default().failed_check_with(
                &verdict.part,
                &result,
                &[("cost", cost)],
                sources,
            ));
        }
        (Outcome::Failed, None) => blocks.push(message(Level::ERROR, &name, &verdict.message)),
        (Outcome::NotImplemented, _) => {
            let headline = format!("`{}` is not written yet", verdict.part);
            let details = [("note", verdict.message.clone())]
                .into_iter()
                .chain(promise.clone());
            blocks.push(message(Level::ERROR.with_name("to do"), "", &headline) + &notes(details));
        }
        (Outcome::Error, _) => {
            let headline = format!("{name} could not be checked, through no fault of your code");
            blocks.push(message(
                Level::ERROR,
                "",
                &format!("{headline}\n{}", verdict.message),
            ));
        }
        (Outcome::Skipped, _) => blocks.push(message(
            Level::NOTE.with_name("skipped"),
            &name,
            &verdict.message,
        )),
        (Outcome::Passed, _) if findings.is_empty() => {
            let searched = verdict
                .coverage
                .as_ref()
                .map(|coverage| ("tried", words::coverage(coverage)));
            let details = searched
                .into_iter()
                .chain([("note", verdict.message.clone())]);
            blocks.push(
                message(Level::NOTE.with_name("passed"), &name, "no failure found")
                    + &notes(details),
            );
        }
        (Outcome::Passed, _) => {}
    }
    for (index, mut finding) in findings.into_iter().enumerate() {
        let mut details = Vec::new();
        let mut cost = cost::of_rule(&finding);
        if let Some(check) = failed.filter(|_| index == 0 && explained) {
            finding.effect = Some(verdict.failure());
            details.extend(promise.clone());
            cost += &format!(", and {} for the check `{}`", check.points, check.name);
        }
        if !blocks.is_empty() {
            (finding.trace, finding.replay) = (None, None);
        }
        details.push(("cost", cost));
        blocks.push(Commands::default().finding_with(&finding, &details, sources));
    }
    blocks.join("\n")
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
