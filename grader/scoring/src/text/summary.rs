//! A whole assignment: each thing that is wrong, once, and then the points.

use super::diagnostic::{Note, message, notes};
use super::words::{self, clip, plain_lines, plural};
use super::{Commands, cost, scores, snippet};
use crate::{
    AssignmentResult, AssignmentStatus, CheckResult, Diagnostic, Mark, PartResult, Sources, Topic,
};
use annotate_snippets::Level;

const MAX_COMPILER_LINES: usize = 80;

/// [`Commands::assignment`], for a student.
pub fn assignment(result: &AssignmentResult, sources: &Sources) -> String {
    Commands::default().assignment(result, sources)
}

/// A block for each of [`AssignmentResult::diagnostics`], for a student.
pub fn diagnostics(result: &AssignmentResult, sources: &Sources) -> Vec<String> {
    Commands::default().diagnostics(result, sources)
}

impl Commands {
    /// Every diagnostic of one answer, then [`scores`].
    pub fn assignment(&self, result: &AssignmentResult, sources: &Sources) -> String {
        let mut blocks = self.diagnostics(result, sources);
        blocks.push(scores(result));
        blocks.join("\n")
    }

    fn diagnostics(&self, result: &AssignmentResult, sources: &Sources) -> Vec<String> {
        let all = result.diagnostics();
        all.iter().map(|it| self.diagnostic(it, sources)).collect()
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        let cost = [("cost", cost(diagnostic))];
        match &diagnostic.topic {
            Topic::Untested(result) => untested(result) + &notes(cost),
            Topic::Finding(finding) => self.finding_with(finding, &cost, sources),
            Topic::Failures(part, checks) => {
                let details = Vec::from_iter(others(&checks[1..]).into_iter().chain(cost));
                self.failed_check_with(&part.name, checks[0], &details, sources)
            }
            Topic::Unbuilt(part) => unbuilt(part, sources) + &notes(cost),
            Topic::Unwritten(part) => {
                let headline = format!(
                    "`{}` is not written yet\n{}",
                    part.name, part.checks[0].message
                );
                message(Level::NOTE.with_name("to do"), "", &headline) + &notes(cost)
            }
        }
    }
}

fn untested(result: &AssignmentResult) -> String {
    let (name, why) = (&result.name, &result.message);
    let headline = match result.status {
        AssignmentStatus::Graded => return String::new(),
        AssignmentStatus::CompileError => {
            let words = plain_lines(why.trim_end());
            let mut lines: Vec<_> = words.lines().map(|line| clip(line, 400) + "\n").collect();
            if lines.len() > MAX_COMPILER_LINES {
                let more = lines.split_off(MAX_COMPILER_LINES).len();
                lines.push(format!("... and {}\n", plural(more as u64, "more line")));
            }
            // The margin keeps quoted text from passing for the grader's own.
            let quoted: String = lines
                .iter()
                .map(|line| format!("  : {line}").replace(": \n", ":\n"))
                .collect();
            let head = message(Level::ERROR, "", &format!("`{name}` does not compile"));
            return head + &quoted + &notes(lost_guard(why));
        }
        AssignmentStatus::Missing => format!("no answer to `{name}` was found"),
        AssignmentStatus::Rejected => format!("`{name}` was rejected, and not run"),
        AssignmentStatus::Error => {
            format!("the grader could not grade `{name}`; this is not a zero")
        }
    };
    message(Level::ERROR, "", &format!("{headline}\n{why}"))
}

/// The compiler's own advice for this mistake, to move the wait out of its loop, breaks a rule.
fn lost_guard(errors: &str) -> Option<Note> {
    let hint = "`wait` takes the guard and gives it back. Keep the loop, and assign the result: \
                `guard = condvar.wait(guard).unwrap();`";
    let mut moves = errors.split("error[").filter(|it| it.starts_with("E0382"));
    let is_lost = moves.any(|error| error.contains("MutexGuard") && error.contains(".wait("));
    is_lost.then(|| ("hint", hint.to_owned()))
}

fn unbuilt(part: &PartResult, sources: &Sources) -> String {
    let check = &part.checks[0];
    let (why, signature) = check
        .message
        .split_once("\nexpected: ")
        .unwrap_or((&check.message, ""));
    let headline = format!(
        "the tests of `{}` do not build against this answer",
        part.name
    );
    if let Some(place) = check.related.first() {
        let (why, hint) = why.split_once('\n').unwrap_or((why, ""));
        let fault = Mark {
            is_fault: true,
            ..Mark::context(place)
        };
        return snippet::head(Level::ERROR, "", why, &[fault], sources)
            + &notes([("result", headline), ("hint", hint.to_owned())]);
    }
    let one_to_a_line = signature
        .replace("{ fn ", "{\n    fn ")
        .replace("; fn ", ";\n    fn ")
        .replace("; }", ";\n}")
        .replace("} impl", "}\nimpl");
    message(Level::ERROR, "", &format!("{headline}\n{why}")) + &notes([("expected", one_to_a_line)])
}

/// A note for each way in which these checks fail.
fn others(failed: &[&CheckResult]) -> Vec<Note> {
    let mut ways: Vec<(&str, Vec<&CheckResult>)> = Vec::new();
    for &check in failed {
        let (headline, _) = check.headline_and_detail();
        match ways.iter_mut().find(|(known, _)| *known == headline) {
            Some((_, checks)) => checks.push(check),
            None => ways.push((headline, vec![check])),
        }
    }
    let note = |(headline, checks): (&str, Vec<&CheckResult>)| {
        let names = Vec::from_iter(checks.iter().map(|check| format!("`{}`", check.name)));
        ("also", format!("{}: {headline}", words::list(&names)))
    };
    ways.into_iter().map(note).collect()
}
