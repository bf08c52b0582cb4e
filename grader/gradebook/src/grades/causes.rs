//! Why a grade changed: the difference between what it was made of, and what it is made of now.

use super::attempt::Case;
use super::filed::Filed;
use super::grading;
use super::standing::{Grade, NoGrade, Standing};
use super::state::LedgerState;
use crate::ledger::NO_GRADE;
use anyhow::Result;
use std::collections::BTreeSet;

pub const NEW_GRADER: &str = "a new version of the grader";
const ROSTER: &str = "a changed roster";
const RUBRIC: &str = "a changed rubric";
const POLICY: &str = "a changed policy";

/// One student's grade for one assignment, under one state of the ledger.
pub struct Side<'a> {
    state: &'a LedgerState,
    submissions: &'a [Filed],
    standing: Option<Standing>,
    id: &'a str,
    assignment: &'a str,
}

impl<'a> Side<'a> {
    pub fn new(
        state: &'a LedgerState,
        id: &'a str,
        assignment: &'a str,
        standing: Option<Standing>,
    ) -> Self {
        let student = state.register.students.get(id);
        let submissions = student.map_or(&[][..], |it| it.submissions(assignment));
        Self {
            state,
            submissions,
            standing,
            id,
            assignment,
        }
    }

    pub fn graded(state: &'a LedgerState, id: &'a str, assignment: &'a str) -> Result<Self> {
        let row = state
            .register
            .students
            .get(id)
            .map(|it| grading::row(state, it))
            .transpose()?;
        let standing = row.and_then(|row| Some(row.get(assignment)?.1.clone()));
        Ok(Self::new(state, id, assignment, standing))
    }

    pub fn counted(&self) -> Option<&Filed> {
        self.standing.as_ref()?.counted.as_ref()
    }

    pub fn newest(&self) -> Option<&Filed> {
        self.submissions.last()
    }

    fn shown(&self) -> String {
        self.standing
            .as_ref()
            .map_or(NO_GRADE.to_owned(), Standing::shown)
    }

    /// The ids of its submissions that the `other` ledger has too.
    fn also_in(&self, other: &Self) -> BTreeSet<&str> {
        let ids = self.submissions.iter().map(Filed::id);
        ids.filter(|id| other.state.facts.submission(id).is_some())
            .collect()
    }

    /// What decides lateness, for the submissions that the `other` ledger has too.
    fn times(&self, other: &Self) -> impl PartialEq + use<'a> {
        let (state, shared) = (self.state, self.also_in(other));
        let times = self
            .submissions
            .iter()
            .filter(|it| shared.contains(it.id()))
            .map(|it| (it.id().to_owned(), it.time()));
        let standing = self.standing.as_ref();
        let due = state
            .register
            .students
            .get(self.id)
            .zip(state.syllabus.assignment(self.assignment).ok());
        let due = due.map(|(student, assignment)| Case::new(state, student, assignment, 0).due);
        let late = &state.policy.late;
        let rules = (late.percent_per_day, late.grace_minutes, late.max_days);
        (
            BTreeSet::from_iter(times),
            due,
            rules,
            standing.map(|it| it.slip_days),
        )
    }

    fn examinations(&self, other: &Self) -> Vec<Option<(String, bool)>> {
        let examination = |id: &str| {
            self.state
                .facts
                .examinations
                .get(id)
                .map(|it| (it.evidence.clone(), it.is_error))
        };
        self.also_in(other).into_iter().map(examination).collect()
    }
}

/// `published` is the grade that was last listed. `before` is `None` for a new gradebook.
pub fn cause(published: &str, before: Option<&Side>, after: &Side) -> String {
    let Some(before) = before else {
        return first_cause(after).to_owned();
    };
    let mut causes = Vec::from_iter((before.shown() != published).then_some(NEW_GRADER));
    if before.shown() != after.shown() {
        causes.extend(differences(before, after));
    }
    causes.dedup();
    causes.join(", ")
}

fn first_cause(after: &Side) -> &'static str {
    match &after.standing {
        Some(standing) if standing.counted.is_some() => new_work(None, standing),
        Some(standing) if !standing.basis.decisions.is_empty() => "an appeal",
        _ => "nothing was handed in",
    }
}

fn new_work(before: Option<&Filed>, after: &Standing) -> &'static str {
    match (after.grade, &after.counted) {
        (Grade::None(NoGrade::Unreadable | NoGrade::Rejected | NoGrade::Misfiled), _) => {
            "new work that cannot be graded"
        }
        (_, Some(now)) if before.is_some_and(|it| it.submission.code == now.submission.code) => {
            "written answers"
        }
        _ => "new code",
    }
}

fn differences(before: &Side, after: &Side) -> Vec<&'static str> {
    let is_open = |side: &Side| {
        side.state
            .assignments
            .iter()
            .any(|it| it.name == side.assignment)
    };
    let was_handed_in = before.state.handed_in.contains(before.assignment);
    let enrolment = |side: &Side| {
        side.state
            .register
            .students
            .get(side.id)
            .map(|it| (it.enrolment, it.doubt.is_some()))
    };
    let of_owners = || why_owners_changed(before.state, after.state);
    let is_regrouped = before.also_in(after) != after.also_in(before);
    let (Some(old), Some(new)) = (&before.standing, &after.standing) else {
        let is_joining = enrolment(before).is_none()
            && after.counted().is_none()
            && after.state.register.has_roster();
        return vec![match () {
            () if was_handed_in && is_open(before) != is_open(after) => RUBRIC,
            () if is_regrouped || is_joining || after.standing.is_none() => of_owners(),
            () => first_cause(after),
        }];
    };
    let mut causes = Vec::new();
    let mut add = |holds: bool, cause| causes.extend(holds.then_some(cause));
    let is_dropped = |it: &Standing| it.grade == Grade::None(NoGrade::Dropped);
    let is_in_doubt = |side| enrolment(side).is_some_and(|(_, is_in_doubt)| is_in_doubt);
    if is_dropped(old) != is_dropped(new) || is_in_doubt(before) != is_in_doubt(after) {
        return vec![of_owners()];
    }
    let same_rubric = before.state.rubric_digests.get(before.assignment)
        == after.state.rubric_digests.get(after.assignment);
    // A waiver for everybody also takes effect, or stops, when the evidence changes.
    let is_appealed = old.basis.decisions != new.basis.decisions
        && before.state.facts.overrides != after.state.facts.overrides;
    let same_times = before.times(after) == after.times(before);
    let (old_policy, new_policy) = (&before.state.policy, &after.state.policy);
    let marks = |it: &Standing| Vec::from_iter(it.responses.iter().map(|it| it.points));
    let is_error = |it: &Standing| it.grade == Grade::None(NoGrade::GraderError);

    if old.submission() == new.submission() {
        let is_retested = old.basis.evidence != new.basis.evidence;
        add(is_retested && is_error(old), "the grader's error is mended");
        add(
            is_retested && !is_error(old),
            if old.basis.tests == new.basis.tests {
                "a new run of the tests"
            } else {
                "a changed test"
            },
        );
        add(!same_rubric, RUBRIC);
        add(
            old.basis.late_percent != new.basis.late_percent && !same_times,
            "lateness",
        );
        add(is_appealed, "an appeal");
        add(
            same_rubric && !is_retested && !old.responses.is_empty() && marks(old) != marks(new),
            "written answers",
        );
        add(
            old.counted.is_none() && old_policy.missing != new_policy.missing,
            POLICY,
        );
    } else if new
        .submission()
        .is_some_and(|id| before.state.facts.submission(id).is_none())
    {
        let is_same_work = before
            .counted()
            .zip(after.counted())
            .is_some_and(|(a, b)| a.submission.work == b.submission.work);
        add(!is_same_work, new_work(before.counted(), new));
        add(!same_rubric, RUBRIC);
        add(
            is_same_work && old.basis.late_percent != new.basis.late_percent,
            "lateness",
        );
        add(is_appealed, "an appeal");
    } else {
        let is_retested = before.examinations(after) != after.examinations(before);
        let was_error = before
            .examinations(after)
            .iter()
            .any(|it| it.as_ref().is_none_or(|(_, is_error)| *is_error));
        add(is_regrouped, of_owners());
        add(
            !is_regrouped && is_retested,
            if was_error {
                "the grader's error is mended"
            } else {
                "a changed test"
            },
        );
        add(!same_rubric, RUBRIC);
        add(!is_regrouped && !same_times, "lateness");
        add(is_appealed, "an appeal");
        add(
            old_policy.attempt != new_policy.attempt,
            "other code now counts",
        );
    }
    if causes.is_empty() {
        let (old, new) = (&before.state.facts, &after.state.facts);
        // What is left is a doubt that came or went, or a submission that others depend on.
        causes.push(match () {
            () if old.overrides != new.overrides => "an appeal",
            () if old.roster != new.roster => ROSTER,
            () if before.submissions.len() != after.submissions.len() => "new work",
            () if old.worksheets != new.worksheets => "Moodle's worksheet",
            () if old.times.len() != new.times.len() || !same_times => "lateness",
            () if old.course != new.course => POLICY,
            () => of_owners(),
        });
    }
    causes
}

fn why_owners_changed(before: &LedgerState, after: &LedgerState) -> &'static str {
    let migrated = |state: &LedgerState| {
        state
            .facts
            .submissions
            .iter()
            .filter(|it| it.is_migrated)
            .count()
    };
    match () {
        () if before.facts.roster != after.facts.roster => ROSTER,
        () if before.facts.worksheets != after.facts.worksheets => "Moodle's worksheet",
        () if migrated(before) != migrated(after) => "a download from before the upgrade",
        () if before.facts.overrides != after.facts.overrides => "an appeal",
        () => "work that may be this student's",
    }
}
