//! Each thing to fix, on a line of the student's: what annotations and SARIF are made of.

use scoring::text::{finding_cost, plural, replay_command};
use scoring::{
    AssignmentResult, AssignmentStatus, CheckResult, CheckStatus, Location, PartResult,
    ScoredFinding, Severity, Trace,
};

/// What a problem is called when no rule names it, with its description.
pub const KINDS: [(&str, &str); 4] = [
    ("compile-error", "The answer does not compile."),
    ("failed-check", "A promise of the assignment is broken."),
    (
        "not-graded",
        "The answer is missing, was refused, or could not be graded.",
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
    let mut problems = match result.status {
        AssignmentStatus::Graded => Vec::new(),
        AssignmentStatus::CompileError => compiler_errors(result),
        _ => vec![Problem::whole(
            "not-graded",
            format!("{}: not graded", result.name),
            &result.message,
        )],
    };
    for (index, finding) in result.findings.iter().enumerate() {
        let is_same =
            |other: &ScoredFinding| (other.rule, &other.at) == (finding.rule, &finding.at);
        if !result.findings[..index].iter().any(is_same) {
            problems.push(broken_rule(result, index));
        }
    }
    if result.status == AssignmentStatus::Graded {
        problems.extend(
            result
                .parts
                .iter()
                .filter_map(|part| unexplained(result, part)),
        );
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
        at: text.lines().find_map(place),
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

/// Reads the compiler's ` --> src/lib.rs:12:5`.
fn place(line: &str) -> Option<Location> {
    let (rest, column) = line.trim().strip_prefix("--> src/")?.rsplit_once(':')?;
    let (file, line) = rest.rsplit_once(':')?;
    Some(Location {
        file: format!("src/{file}"),
        line: line.parse().ok()?,
        column: column.parse().ok()?,
    })
}

fn broken_rule(result: &AssignmentResult, index: usize) -> Problem<'_> {
    let finding = &result.findings[index];
    let rule = finding.rule.name();
    let notes = [
        ("result", finding.effect.clone()),
        ("cost", Some(finding_cost(result, index))),
        ("hint", Some(finding.hint.clone())),
        ("explain", Some(format!("grader explain {rule}"))),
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

/// One problem a part, since one fault is most often behind all of its failures.
fn unexplained<'a>(result: &AssignmentResult, part: &'a PartResult) -> Option<Problem<'a>> {
    let name = format!("{}/{}", result.name, part.name);
    if let Some(check) = part
        .checks
        .iter()
        .find(|check| check.status == CheckStatus::NotImplemented)
    {
        let message = with_notes(
            &format!("`{}` is not written yet", part.name),
            [("note", Some(check.message.clone()))],
        );
        return Some(Problem {
            level: Level::Note,
            ..Problem::whole("not-written", name, &message)
        });
    }
    let is_unexplained =
        |check: &&CheckResult| check.status == CheckStatus::Failed && check.cause.is_none();
    let failed = part.checks.iter().filter(is_unexplained);
    let simplest = failed.clone().min_by_key(|check| check.difficulty())?;
    if part.is_unbuilt() {
        return Some(Problem::whole(
            "compile-error",
            format!("{name}: its tests do not build"),
            &simplest.message,
        ));
    }
    let points: u32 = failed.clone().map(|check| check.max_score).sum();
    let checks = plural(failed.count() as u64, "failed check");
    let notes = [
        ("promise", Some(simplest.promise.clone())),
        (
            "cost",
            Some(format!("{} for {checks}", plural(points, "point"))),
        ),
        ("hint", simplest.hint.clone()),
        ("replay", simplest.replay.as_deref().map(replay_command)),
    ];
    Some(Problem {
        at: simplest.place_of_failure().map(|(at, _)| at.clone()),
        trace: simplest.trace.as_ref(),
        ..Problem::whole(
            "failed-check",
            format!("{name}: {}", simplest.name),
            &with_notes(&simplest.message, notes),
        )
    })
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
