//! What the instructor should hear after a command, about no one student.

use crate::grades::filed::Filed;
use crate::grades::student::Enrolment;
use crate::grades::{Grade, LedgerState, NoGrade, Row, Standing};
use crate::ledger::{Change, Entry, Fact, Facts};
use scoring::text::plural;
use std::collections::{BTreeMap, BTreeSet};

/// How many students are named in one warning, before the rest are counted.
const NAMED: usize = 50;

pub fn listed(ids: &[&str]) -> Option<String> {
    let more = if ids.len() > NAMED {
        format!(" and {} more", ids.len() - NAMED)
    } else {
        String::new()
    };
    (!ids.is_empty()).then(|| ids[..ids.len().min(NAMED)].join(", ") + &more)
}

/// Who is not on the roster, who handed in nothing for `assignments`, and which grades are not uploaded.
pub fn roll_call(state: &LedgerState, rows: &[Row], assignments: &[String]) -> Vec<String> {
    let ids = |is_meant: &dyn Fn(&Row) -> bool| {
        listed(&Vec::from_iter(
            rows.iter().filter(|row| is_meant(row)).map(Row::id),
        ))
    };
    let mut notices = Vec::new();
    for name in state.assignments.iter().map(|it| &it.name) {
        let with = |is_meant: &dyn Fn(&Standing) -> bool| {
            ids(&|row| row.get(name).is_some_and(|(_, it)| is_meant(it)))
        };
        let results = rows
            .iter()
            .filter_map(|row| row.get(name)?.0.graded.as_ref());
        if BTreeSet::from_iter(results.map(|with| &with.course_version)).len() > 1 {
            notices.push(format!(
                "not all of {name} was graded with the same tests; run `grader regrade`"
            ));
        }
        let absent = with(&|it| {
            it.counted.is_none() && assignments.contains(name) && it.basis.decisions.is_empty()
        });
        notices.extend(absent.map(|ids| format!("missing {name}, though on the roster: {ids}")));
        let held = with(&|it| it.grade.word() == Some("held"));
        notices.extend(
            held.map(|ids| {
                format!("held in {name}, and not uploaded until a person decides: {ids}")
            }),
        );
    }
    let students = || state.register.students.values();
    if let Some(unknown) =
        ids(&|row| state.register.students[row.id()].enrolment == Enrolment::Unknown)
    {
        let lacks_column = state.register.has_strangers_from_canvas
            && students().all(|it| it.entry.is_none() || it.canvas_id.is_none());
        let hint = if lacks_column {
            " (these are Canvas's ids: give the roster a column `canvas id`)"
        } else {
            ""
        };
        notices.push(format!("unknown to the roster: {unknown}{hint}"));
    }
    let standings = rows.iter().flat_map(|row| &row.standings);
    let pending = standings
        .filter(|it| it.grade == Grade::None(NoGrade::Pending))
        .count();
    if pending > 0 {
        notices.push(format!(
            "{} pending until the written answers are marked",
            plural(pending as u64, "grade")
        ));
    }
    notices
}

/// What the instructor may have to do because of these changes.
pub fn about_changes(state: &LedgerState, entry: &Entry, changes: &[Change]) -> Vec<String> {
    let is_number = |grade: &str| grade.contains('/');
    let mut notices = Vec::new();
    for name in state.facts.worksheets.keys() {
        let is_fresh = entry
            .facts
            .iter()
            .any(|fact| matches!(fact, Fact::Worksheet { assignment, .. } if assignment == name));
        if !is_fresh
            && changes
                .iter()
                .any(|it| it.assignment == *name && !it.is_first_grade() && is_number(&it.after))
        {
            notices.push(format!(
                "if you have uploaded moodle-{name}.csv before, Moodle will skip the changed grades, since that worksheet's dates are old; \
                 download a fresh worksheet, and give it with `--moodle {name}=FILE`"
            ));
        }
    }
    let lost = changes.iter().filter(|it| {
        is_number(&it.before)
            && !is_number(&it.after)
            && !["excused", "dropped", "pending"].contains(&&*it.after)
    });
    let is_renamed = |it: &Change| {
        state
            .register
            .get(&it.id)
            .is_some_and(|student| student.id != it.id)
    };
    let lost = lost.filter(|it| !is_renamed(it));
    let lost = listed(&Vec::from_iter(BTreeSet::from_iter(
        lost.map(|it| it.id.as_str()),
    )));
    notices.extend(lost.map(|ids| format!("an upload removes no grade, so one that you have uploaded stays on the platform for: {ids}")));
    let has_group = |it: &&Change| {
        state
            .register
            .get(&it.id)
            .is_some_and(|student| student.group(&it.assignment).is_some())
    };
    if changes
        .iter()
        .filter(has_group)
        .any(|it| is_number(&it.before) && it.cause.contains("roster") && it.after != "dropped")
    {
        notices.push("the roster's groups hold for earlier assignments too; if they are new, run `grader undo` and give each assignment a column, such as `group monitors`".to_owned());
    }
    notices
}

/// The students whose work in this command was known already, and lies behind work with no order of its own.
pub fn outranked(state: &LedgerState, brought: &BTreeSet<String>) -> Option<String> {
    let is_outranked = |work: &Vec<Filed>| {
        let given = work.iter().rfind(|it| brought.contains(it.id()));
        given.zip(work.last()).is_some_and(|(given, newest)| {
            given.submission.work != newest.submission.work
                && given.order(newest).is_none()
                && given.submission.batch != newest.submission.batch
        })
    };
    let students = state
        .register
        .students
        .values()
        .filter(|it| it.work.values().any(is_outranked));
    let ids = listed(&Vec::from_iter(students.map(|it| it.id.as_str())))?;
    Some(format!(
        "work that you gave later is still the latest for: {ids}. `grader undo` or [[discard]] takes it away"
    ))
}

/// By assignment; `None` if it is not known, or if the two are mixed.
pub fn use_of_hidden_tests(facts: &Facts) -> BTreeMap<&str, Option<bool>> {
    let only = |name| {
        Some(facts.hidden_tests(name))
            .filter(|it| it.len() == 1)?
            .pop_first()
    };
    facts
        .assignments()
        .into_iter()
        .map(|name| (name, only(name)))
        .collect()
}

pub fn hidden_tests(facts: &Facts) -> Option<String> {
    let used = use_of_hidden_tests(facts);
    let part = |(wanted, word): (bool, &str)| {
        let names = Vec::from_iter(
            used.iter()
                .filter(|(_, it)| **it == Some(wanted))
                .map(|(name, _)| *name),
        );
        Some(format!("graded {word} hidden tests: {}", listed(&names)?))
    };
    let parts: Vec<_> = [(true, "with"), (false, "without")]
        .into_iter()
        .filter_map(part)
        .collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}
