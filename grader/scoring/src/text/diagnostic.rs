//! One diagnostic: what is wrong and where, the schedule that shows it, the cost and a hint.

use super::style::{BOLD, FRAME, paint};
use super::words::{self, clip, plain, plain_lines, plural, wrap};
use super::{WIDTH, schedule, snippet};
use crate::{
    Assignment, CheckResult, Engine, Outcome, Rule, ScoredFinding, Severity, SourceReport, Sources,
    Trace, Verdict,
};
use annotate_snippets::Level;

const MAX_NOTE_LINES: usize = 20;
const MAX_NOTE_WIDTH: usize = 1000;

/// A broken rule.
pub fn finding(finding: &ScoredFinding, sources: &Sources) -> String {
    finding_with(finding, &[("cost", cost(finding))], sources)
}

/// A failure that no rule explains.
pub fn failed_check(part: &str, check: &CheckResult, sources: &Sources) -> String {
    let cost = format!("{} of `{part}`", plural(check.max_score, "point"));
    failed_check_with(part, check, &[("cost", cost)], sources)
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
            blocks.push(failed_check_with(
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
        let mut cost = cost(&finding);
        if let Some(check) = failed.filter(|_| index == 0 && explained) {
            finding.effect = Some(verdict.failure());
            details.extend(promise.clone());
            cost += &format!(", and {} for the check `{}`", check.points, check.name);
        }
        if !blocks.is_empty() {
            (finding.trace, finding.replay) = (None, None);
        }
        details.push(("cost", cost));
        blocks.push(finding_with(&finding, &details, sources));
    }
    blocks.join("\n")
}

pub(super) type Note = (&'static str, String);

pub(super) fn finding_with(finding: &ScoredFinding, details: &[Note], sources: &Sources) -> String {
    let level = match finding.severity {
        Severity::Error if finding.waived => Level::NOTE.with_name("waived"),
        Severity::Error => Level::ERROR,
        Severity::Advice => Level::WARNING.with_name("advice"),
    };
    let marks = finding.marks();
    let rule = finding.rule.name();
    let closing = [
        ("hint", finding.hint.clone()),
        ("explain", format!("grader explain {rule}")),
        replay(finding.replay.as_deref()),
    ];
    let effect = finding
        .effect
        .clone()
        .filter(|effect| *effect != finding.message);
    let opening = effect.map(|effect| ("result", effect)).into_iter();
    snippet::head(level, rule, &finding.message, &marks, sources)
        + &schedule_of(finding.trace.as_ref(), Some(finding.rule))
        + &notes(opening.chain(details.iter().cloned()).chain(closing))
}

pub(super) fn failed_check_with(
    part: &str,
    check: &CheckResult,
    details: &[Note],
    sources: &Sources,
) -> String {
    let (headline, rest) = check.headline_and_detail();
    let marks = Vec::from_iter(check.place_of_failure());
    let opening = [
        ("note", rest.to_owned()),
        ("promise", check.promise.clone()),
    ];
    let closing = [
        ("hint", check.hint.clone().unwrap_or_default()),
        replay(check.replay.as_deref()),
    ];
    let level = Level::ERROR.with_name("failed");
    snippet::head(
        level,
        &format!("{part}/{}", check.name),
        headline,
        &marks,
        sources,
    ) + &check
        .trace
        .as_ref()
        .map_or(String::new(), |trace| schedule_of(Some(trace), check.cause))
        + &notes(
            opening
                .into_iter()
                .chain(details.iter().cloned())
                .chain(closing),
        )
}

/// A headline with no code; any further lines of the message follow as a note.
pub(super) fn message(level: Level<'static>, id: &str, message: &str) -> String {
    let (headline, rest) = message.split_once('\n').unwrap_or((message, ""));
    snippet::head(level, id, headline, &[], &Sources::new()) + &notes([("note", rest.to_owned())])
}

/// What the rule alone takes. Empty outside an assignment.
pub(super) fn cost(finding: &ScoredFinding) -> String {
    let Some(deduction) = finding.deduction else {
        return String::new();
    };
    let Some(part) = &finding.part else {
        return "nothing, since no part uses this code".into();
    };
    match (finding.severity, deduction) {
        (Severity::Advice, _) => "nothing: this is advice".into(),
        _ if finding.waived => "nothing for the rule: your instructor has waived it".into(),
        (_, 0) => format!("nothing more for the rule in `{part}`"),
        _ if finding.rule == Rule::ForbiddenApi => {
            format!("{} of `{part}`", plural(deduction, "point"))
        }
        _ => format!("{} of `{part}` for the rule", plural(deduction, "point")),
    }
}

/// The command that runs a schedule again, safe to paste into a shell.
pub fn replay_command(token: &str) -> String {
    let needs_no_quotes = |c: char| c.is_ascii_alphanumeric() || "/-_.:,=+@".contains(c);
    match token.chars().all(needs_no_quotes) {
        true => format!("grader replay {token}"),
        false => format!("grader replay '{}'", token.replace('\'', "")),
    }
}

fn replay(token: Option<&str>) -> Note {
    ("replay", token.map(replay_command).unwrap_or_default())
}

fn schedule_of(trace: Option<&Trace>, rule: Option<Rule>) -> String {
    match trace {
        Some(trace) => format!("\n{}\n", schedule::trace_for(trace, rule)),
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
