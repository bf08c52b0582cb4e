//! What grading is about: the rubric, the evidence from a run, and the grade made of the two.
//!
//! Data flows one way. [`Evidence`] is gathered once per answer and holds no points. Scoring
//! turns it and an [`Assignment`] into an [`AssignmentResult`], of which every output is a view.

mod assignment;
mod evidence;
mod finding;
mod result;
mod rule;
mod sources;
mod trace;
mod verdict;

pub use assignment::{Assignment, Check, Facility, Kind, Part, STRESS_CHECK};
pub use evidence::{Evidence, Function, Refusal, SourceReport, UnbuiltPart};
pub use finding::{Finding, Witness};
pub use result::{
    AssignmentResult, AssignmentStatus, CheckResult, CheckStatus, FORMAT, PartResult, Provenance,
    Results, ScoredFinding, SubmissionResult, Timing,
};
pub use rule::{Rule, Severity};
pub use sources::{Location, Sources};
pub use trace::{Standing, Step, StepKind, Trace};
pub use verdict::{Coverage, Engine, Outcome, Request, Verdict};
