//! Reasons for a person to look, where the platform's facts and the gradebook's disagree.

use super::attempt::Case;
use super::filed::Filed;
use super::lateness::is_after;
use super::student::Enrolment;
use crate::course::Missing;
use crate::overrides::Decision;
use crate::platforms::moodle::participant::Participant;

fn on_moodle<'a>(case: &Case<'a>) -> Option<&'a Participant> {
    let name = &case.assignment.name;
    case.state
        .facts
        .participants
        .get(name)?
        .get(case.student.participants.get(name)?)
}

/// Signs that the student has handed in work that is not theirs in this gradebook.
pub fn about_unseen_work(case: &Case) -> Vec<String> {
    let (state, student, name) = (case.state, case.student, &case.assignment.name);
    let known = case.submissions.iter().filter_map(Filed::time).max();
    let waiting = state.register.waiting_times(&student.id, name);
    let unseen = waiting
        .iter()
        .map(|time| time.at)
        .filter(|at| Some(*at) > known)
        .max();
    let unseen = unseen.map(|at| {
        format!(
            "work was handed in on {}, and the gradebook does not have it; grade a fresh download",
            state.policy.show(at)
        )
    });
    let in_doubt = student
        .may_own
        .get(name)
        .map(|row| format!("the work under `{row}` may be this student's"));
    let is_unmatched = case.submissions.is_empty()
        && state.policy.missing == Missing::Zero
        && student.canvas_id.is_none()
        && student.enrolment == Enrolment::Listed
        && state.register.has_strangers_from_canvas;
    let unmatched = is_unmatched.then(|| {
        "the roster has no Canvas id for this student, so work from Canvas may be theirs".to_owned()
    });
    [unseen, in_doubt, unmatched]
        .into_iter()
        .flatten()
        .collect()
}

pub fn about_the_record(case: &Case, filed: &Filed) -> Vec<String> {
    let mut doubts = Vec::new();
    let (submission, row) = (&filed.submission, on_moodle(case));
    if row.is_some_and(|row| row.is_draft) {
        doubts.push("Moodle shows this as a draft that was not submitted".to_owned());
    }
    let ids = &submission.person.moodle_ids;
    if submission.is_migrated && !ids.is_empty() {
        let rows = case.state.facts.participants.get(&case.assignment.name);
        let listed = ids
            .iter()
            .filter(|id| rows.is_some_and(|rows| rows.contains_key(*id)));
        let is_confirmed =
            listed.eq(row.map(|row| &row.id)) && row.is_some() && case.student.entry.is_some();
        if !is_confirmed {
            doubts.push("before the upgrade this work was filed by name, and may be a namesake's; grade its download again with the worksheet".to_owned());
        }
    }
    doubts
}

/// For work that the gradebook finds late.
pub fn about_a_penalty(case: &Case, filed: &Filed) -> Option<String> {
    let (last, earlier) = filed.dates.split_last()?;
    let was_on_time = earlier
        .iter()
        .any(|date| case.due.is_some_and(|due| !is_after(date.at, due)));
    if last.is_late == Some(false) {
        Some(
            "Canvas does not call this late, so the student may have another deadline there"
                .to_owned(),
        )
    } else {
        (was_on_time && filed.is_late_on_canvas() == Some(false)).then(|| {
            "its time was changed to a late one, but Canvas does not mark it late; if that time is for newer work, grade a fresh download".to_owned()
        })
    }
}

pub fn has_extension_on_moodle(case: &Case) -> bool {
    let is_extended = case
        .overrides
        .iter()
        .any(|it| it.student.is_some() && matches!(it.decision, Decision::Extend(_)));
    !is_extended && on_moodle(case).is_some_and(|row| row.has_extension)
}
