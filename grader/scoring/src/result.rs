//! The one result, as `--format json` prints it. Field names are a contract.

use crate::{Analysis, Coverage, Location, Mark, Rule, Severity, Trace};
use serde::{Deserialize, Serialize, Serializer};

/// The version of the JSON format.
pub const FORMAT: u32 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Results {
    pub format: u32,
    pub submissions: Vec<SubmissionResult>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SubmissionResult {
    pub id: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// `None` while any assignment has no score.
    #[serde(serialize_with = "points")]
    pub score: Option<f64>,
    pub max_score: u32,
    pub assignments: Vec<AssignmentResult>,
}

impl SubmissionResult {
    /// Adds up the assignments whose names `counts` accepts, but for those that are excused.
    pub fn counting(
        id: String,
        assignments: Vec<AssignmentResult>,
        counts: impl Fn(&str) -> bool,
    ) -> Self {
        let counted = || {
            assignments
                .iter()
                .filter(|it| counts(&it.name) && !it.has(AdjustmentKind::Excused))
        };
        Self {
            id,
            name: None,
            score: counted().try_fold(0.0, |sum, result| Some(sum + result.score?)),
            max_score: counted().map(|result| result.max_score).sum(),
            assignments,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AssignmentResult {
    pub name: String,
    pub status: AssignmentStatus,
    /// Whole, unless a person gave half a point. For `None`, see [`Self::why_no_score`].
    #[serde(serialize_with = "points")]
    pub score: Option<f64>,
    pub max_score: u32,
    /// Why the status is not `graded`.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub message: String,
    /// Every part, whatever the status.
    pub parts: Vec<PartResult>,
    pub findings: Vec<ScoredFinding>,
    /// What a gradebook has added to the code's score, or taken from it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub adjustments: Vec<Adjustment>,
    /// Reasons for a person to look at this answer.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub review: Vec<String>,
    /// What the student should know about the build. It costs nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub graded: Option<Provenance>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timing: Option<Timing>,
}

impl AssignmentResult {
    /// Whether a written answer is still to be marked.
    pub fn is_pending(&self) -> bool {
        let mut adjustments = self.adjustments.iter();
        adjustments.any(|it| it.kind == AdjustmentKind::Written && it.points.is_none())
    }

    pub fn has(&self, kind: AdjustmentKind) -> bool {
        self.adjustments.iter().any(|it| it.kind == kind)
    }

    /// The word that stands in place of a score that is `None`.
    pub fn why_no_score(&self) -> &'static str {
        match () {
            () if self.has(AdjustmentKind::Excused) => "excused",
            () if self.has(AdjustmentKind::Held) => "held",
            () if self.is_pending() => "pending",
            () => "error",
        }
    }
}

/// Writes whole points as an integer, which some readers insist on.
fn points<S: Serializer>(points: &Option<f64>, to: S) -> Result<S::Ok, S::Error> {
    match *points {
        Some(whole) if whole.fract() == 0.0 => to.serialize_some(&(whole as i64)),
        other => other.serialize(to),
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Adjustment {
    pub kind: AdjustmentKind,
    /// `None` while it is pending.
    #[serde(serialize_with = "points")]
    pub points: Option<f64>,
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub author: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AdjustmentKind {
    /// A waived finding or a confirmed failure. The parts' scores already hold its points.
    Ruling,
    Written,
    Late,
    Extension,
    /// Points given or taken by hand.
    Appeal,
    /// A grade that a person has set.
    Set,
    Excused,
    /// The work has no grade until a person has looked at it.
    Held,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AssignmentStatus {
    Graded,
    CompileError,
    Missing,
    #[serde(rename = "refused")]
    Rejected,
    Error,
}

/// What was graded, and with what.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Provenance {
    pub source_hash: String,
    /// A hash of the assignment's tests and the test libraries.
    pub course_version: String,
    pub compiler: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    pub build_seconds: f64,
    pub test_seconds: f64,
    pub cached: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PartResult {
    pub name: String,
    /// The checks' points less the deductions.
    pub score: u32,
    pub max_score: u32,
    pub checks: Vec<CheckResult>,
}

impl PartResult {
    /// Whether its tests did not build. Every check then fails with the same message, and no hint.
    pub fn is_unbuilt(&self) -> bool {
        let never_ran = |check: &CheckResult| {
            check.status == CheckStatus::Failed && check.hint.is_none() && check.cause.is_none()
        };
        !self.checks.is_empty() && self.checks.iter().all(never_ran)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CheckResult {
    pub name: String,
    pub status: CheckStatus,
    pub score: u32,
    pub max_score: u32,
    pub message: String,
    pub promise: String,
    /// The rule that explains the failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<Rule>,
    /// Set for a failure that no rule explains.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// Lines that help to understand the failure, each with its label.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<(Location, String)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replay: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// Whether only a hidden test shows the failure.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub hidden: bool,
}

impl CheckResult {
    /// The first line of its message, and the rest.
    pub fn headline_and_detail(&self) -> (&str, &str) {
        self.message.split_once('\n').unwrap_or((&self.message, ""))
    }

    /// The line to point at, with its label.
    pub fn place_of_failure(&self) -> Option<(&Location, &str)> {
        self.trace.as_ref()?.place_of_failure()
    }

    /// Each place that it points at. Only the line where the schedule fails counts as a fault.
    pub fn marks(&self) -> Vec<Mark<'_>> {
        let place = self.place_of_failure().map(|(at, label)| Mark {
            at,
            label,
            is_fault: self.trace.as_ref().and_then(Trace::failing_step).is_some(),
        });
        let related = self.related.iter().map(Mark::context);
        place.into_iter().chain(related).collect()
    }

    /// Orders failures by how easy they are to follow. One with no schedule comes last.
    pub fn difficulty(&self) -> impl Ord + use<> {
        /// One more thread is about as hard to follow as so many more steps.
        const STEPS_IN_A_THREAD: usize = 20;
        let trace = self.trace.as_ref().map(Trace::difficulty);
        let size = |(surprises, threads, steps)| (surprises, threads * STEPS_IN_A_THREAD + steps);
        (trace.is_none(), trace.map(size))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CheckStatus {
    Passed,
    Failed,
    NotImplemented,
    Skipped,
}

/// A finding once causes are ranked and points are counted.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ScoredFinding {
    pub rule: Rule,
    pub severity: Severity,
    /// Absent from `grader check`, as is `deduction`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
    #[serde(flatten)]
    pub at: Location,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deduction: Option<u32>,
    /// Whether the instructor has waived the deduction.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub waived: bool,
    pub message: String,
    pub label: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<(Location, String)>,
    pub hint: String,
    pub witnesses: Vec<Analysis>,
    /// What goes wrong at the end of the schedule.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub effect: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replay: Option<String>,
    /// Whether the schedule is a hidden test's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub hidden: bool,
}

impl ScoredFinding {
    /// Each place that it points at. The fault comes first.
    pub fn marks(&self) -> Vec<Mark<'_>> {
        let fault = Mark {
            at: &self.at,
            label: &self.label,
            is_fault: true,
        };
        let related = self.related.iter().map(Mark::context);
        [fault].into_iter().chain(related).collect()
    }
}
