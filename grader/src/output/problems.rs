//! Each thing to fix, on a line of the student's: what annotations and SARIF are made of.

use scoring::text::{Commands, cost};
use scoring::{
    AssignmentResult, AssignmentStatus, CheckResult, Location, PartResult, ScoredFinding, Severity,
    Topic, Trace,
};

/// What a problem is called when no rule names it, with its description.
pub const KINDS: [(&str, &str); 4] = [
    ("compile-error", "The answer does not compile."),
    ("failed-check", "A promise of the assignment is broken."),
    (
        "not-graded",
        "The answer is missing, was rejected, or could not be graded.",
    ),
    ("not-written", "A part is still a stub."),
];

/// From the most pressing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Error,
    Warning,
    Note,
}

pub struct Problem<'a> {
    pub level: Level,
    /// A rule's name, or one of [`KINDS`].
    pub kind: &'static str,
    pub title: String,
    pub message: String,
    /// `None` for the answer as a whole.
    pub at: Option<Location>,
    pub trace: Option<&'a Trace>,
}

/// The most useful first: what stops the build, then causes, then symptoms, then advice.
pub fn of(result: &AssignmentResult) -> Vec<Problem<'_>> {
    let mut problems = Vec::new();
    for diagnostic in result.diagnostics() {
        let name = |part: &PartResult| format!("{}/{}", result.name, part.name);
        let cost = cost(&diagnostic);
        match diagnostic.topic {
            Topic::Untested(_) if result.status == AssignmentStatus::CompileError => {
                problems.extend(compiler_errors(result))
            }
            Topic::Untested(_) => problems.push(Problem::whole(
                "not-graded",
                format!("{}: not graded", result.name),
                &result.message,
            )),
            Topic::Finding(finding) => problems.push(broken_rule(result, finding, cost)),
            Topic::Failures(part, checks) => problems.push(failure(&name(part), checks[0], cost)),
            Topic::Unbuilt(part) => problems.push(Problem {
                at: part.checks[0].related.first().map(|(at, _)| at.clone()),
                ..Problem::whole(
                    "compile-error",
                    format!("{}: its tests do not build", name(part)),
                    &part.checks[0].message,
                )
            }),
            Topic::Unwritten(part) => {
                let note = [("note", Some(part.checks[0].message.clone()))];
                let message = with_notes(&format!("`{}` is not written yet", part.name), note);
                problems.push(Problem {
                    level: Level::Note,
                    ..Problem::whole("not-written", name(part), &message)
                });
            }
        }
    }
    problems.sort_by_key(|problem| problem.level);
    problems
}

impl Problem<'_> {
    fn whole(kind: &'static str, title: String, message: &str) -> Self {
        Self {
            level: Level::Error,
            kind,
            title,
            message: message.to_owned(),
            at: None,
            trace: None,
        }
    }
}

fn compiler_errors(result: &AssignmentResult) -> Vec<Problem<'_>> {
    let error = |text: &str| Problem {
        at: text.lines().find_map(Location::from_compiler_line),
        ..Problem::whole(
            "compile-error",
            format!("{}: does not compile", result.name),
            text.trim_end(),
        )
    };
    let text = &result.message;
    let starts = text.match_indices("\nerror").map(|(at, _)| at + 1);
    let borders: Vec<_> = [0].into_iter().chain(starts).chain([text.len()]).collect();
    borders
        .windows(2)
        .map(|ends| error(&text[ends[0]..ends[1]]))
        .collect()
}

fn broken_rule<'a>(
    result: &AssignmentResult,
    finding: &'a ScoredFinding,
    cost: String,
) -> Problem<'a> {
    let rule = finding.rule.name();
    let notes = [
        ("result", finding.effect.clone()),
        ("cost", Some(cost)),
        ("hint", Some(finding.hint.clone())),
        ("explain", Some(Commands::default().explain(finding.rule))),
        ("replay", finding.replay.as_deref().map(replay_command)),
    ];
    Problem {
        level: match finding.severity {
            Severity::Error if finding.waived => Level::Note,
            Severity::Error => Level::Error,
            Severity::Advice => Level::Warning,
        },
        kind: rule,
        title: format!("{}: {rule}", result.name),
        message: with_notes(&finding.message, notes),
        at: Some(finding.at.clone()),
        trace: finding.trace.as_ref(),
    }
}

fn failure<'a>(part: &str, check: &'a CheckResult, cost: String) -> Problem<'a> {
    let notes = [
        ("promise", Some(check.promise.clone())),
        ("cost", Some(cost)),
        ("hint", check.hint.clone()),
        ("replay", check.replay.as_deref().map(replay_command)),
    ];
    Problem {
        at: check.place_of_failure().map(|(at, _)| at.clone()),
        trace: check.trace.as_ref(),
        ..Problem::whole(
            "failed-check",
            format!("{part}: {}", check.name),
            &with_notes(&check.message, notes),
        )
    }
}

fn replay_command(token: &str) -> String {
    Commands::default().replay(token)
}

fn with_notes(
    headline: &str,
    notes: impl IntoIterator<Item = (&'static str, Option<String>)>,
) -> String {
    let mut text = headline.to_owned();
    for (name, note) in notes {
        if let Some(note) = note.filter(|note| !note.is_empty()) {
            text += &format!("\n{name}: {note}");
        }
    }
    text
}
