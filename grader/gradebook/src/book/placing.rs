//! Gives each time to one submission.
//!
//! A time that the ledger has already stays where it is, so an old file of times changes nothing.
//! A new time goes to a submission that has none, if that keeps the order of the student's
//! submissions. Otherwise it corrects the newest one's time, or it waits for work that is still to come.

use crate::course::Policy;
use crate::grades::LedgerState;
use crate::grades::filed::{Date, Filed};
use crate::grades::lateness::{self, Lateness, is_after};
use crate::ledger::{Source, Time};
use import::Submitted;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The facts to add, and what to tell the instructor. `brought` are the submissions of this command.
pub fn place(
    state: &LedgerState,
    stated: Vec<Time>,
    brought: &BTreeSet<String>,
) -> (Vec<Time>, Vec<String>) {
    // Whoever handed the work in comes before their partners.
    let key = |student: &str, assignment: &str| {
        let submissions = state
            .register
            .get(student)
            .map_or(&[][..], |it| it.submissions(assignment));
        let has_own = submissions
            .iter()
            .any(|it| it.owner.as_deref() == Some(student));
        (!has_own, student.to_owned(), assignment.to_owned())
    };
    let mut cases = BTreeMap::<_, Vec<Time>>::new();
    for time in stated {
        cases
            .entry(key(&time.student, &time.assignment))
            .or_default()
            .push(time);
    }
    for student in state.register.students.values() {
        for (name, _) in student
            .work
            .iter()
            .filter(|(_, work)| work.iter().any(|it| brought.contains(it.id())))
        {
            cases.entry(key(&student.id, name)).or_default();
        }
    }
    let (mut placed, mut notes, mut dates) =
        (Vec::new(), Vec::new(), HashMap::<String, Vec<Date>>::new());
    for ((is_partner, student, assignment), stated) in cases {
        let mut submissions = state
            .register
            .get(&student)
            .map_or(Vec::new(), |it| it.submissions(&assignment).to_vec());
        for filed in &mut submissions {
            dates
                .get(filed.id())
                .into_iter()
                .for_each(|newer| filed.dates.clone_from(newer));
        }
        let due = state.policy.deadlines.get(&assignment).copied();
        let mut placing = Placing {
            student: &student,
            is_partner,
            submissions,
            brought,
            due,
            policy: &state.policy,
            placed: Vec::new(),
        };
        let corrected = placing.all(stated, &state.register.waiting_times(&student, &assignment));
        notes.extend(corrected.map(|(old, new)| {
            format!(
                "{student}'s time for {assignment} is changed from {} to {}",
                state.policy.show(old),
                state.policy.show(new)
            )
        }));
        placed.extend(
            placing
                .placed
                .into_iter()
                .map(|time| time.rezoned(&state.policy.zone_or_utc(), &TimeZone::UTC)),
        );
        dates.extend(
            placing
                .submissions
                .into_iter()
                .map(|it| (it.id().to_owned(), it.dates)),
        );
    }
    (placed, notes)
}

/// One student and one assignment.
struct Placing<'a> {
    student: &'a str,
    /// Whether all the submissions came from others of the group.
    is_partner: bool,
    submissions: Vec<Filed>,
    brought: &'a BTreeSet<String>,
    due: Option<Timestamp>,
    policy: &'a Policy,
    placed: Vec<Time>,
}

impl Placing<'_> {
    /// Returns the old and the new time of a correction.
    fn all(&mut self, stated: Vec<Time>, waiting: &[&Time]) -> Option<(Timestamp, Timestamp)> {
        let (named, mut unnamed): (Vec<_>, Vec<_>) = stated
            .into_iter()
            .partition(|time| time.submission.is_some());
        for time in named {
            let place = self
                .submissions
                .iter()
                .position(|it| Some(it.id()) == time.submission.as_deref());
            if let Some(place) = place.filter(|it| self.submissions[*it].time() != Some(time.at)) {
                self.put(time, place);
            }
        }
        // Of two equal times, the instructor's is kept.
        unnamed.sort_by_key(|time| (Reverse(time.at), time.source != Source::Instructor));
        unnamed.dedup_by_key(|time| time.at);
        let is_alone = unnamed
            .iter()
            .filter(|time| time.source == Source::Instructor)
            .count()
            == 1;
        unnamed.retain(|time| !self.has(time.at));
        let is_waiting = |time: &Time| waiting.iter().any(|it| it.at == time.at);
        let earlier = waiting
            .iter()
            .filter(|it| unnamed.iter().all(|time| time.at != it.at));
        let mut free: Vec<_> = earlier.map(|it| (false, (*it).clone())).collect();
        free.extend(unnamed.into_iter().map(|time| (true, time)));
        free.sort_by_key(|(_, time)| Reverse(time.at));
        if free.is_empty() {
            self.move_late_time();
        }

        let is_only = free.len() == 1;
        let mut corrected = None;
        for is_strict in [true, false] {
            free.retain(|(is_stated, time)| {
                let may_correct = is_alone
                    && *is_stated
                    && !is_waiting(time)
                    && time.source == Source::Instructor;
                // A single row is about the work of this command, or else about the newest work.
                let target = may_correct.then(|| self.newest_that_fits(time)).flatten();
                let undated = self.undated(time, *is_stated, is_strict, is_only);
                let is_better = |place: &usize| {
                    target.is_none_or(|target| *place >= target || self.is_brought(*place))
                };
                let place = undated.filter(is_better).or(target.filter(|_| !is_strict));
                if let Some(place) = place {
                    corrected = corrected.or(self.submissions[place].time().zip(Some(time.at)));
                    self.put(time.clone(), place);
                }
                place.is_none()
            });
        }
        // A partner's other time for the group's work is no sign of more work.
        let is_echo = |time: &Time| {
            self.is_partner && time.source == Source::Instructor && !self.submissions.is_empty()
        };
        let unplaced: Vec<_> = free
            .into_iter()
            .map(|(_, time)| time)
            .filter(|time| !is_waiting(time) && !is_echo(time))
            .collect();
        self.placed.extend(unplaced);
        corrected
    }

    fn has(&self, at: Timestamp) -> bool {
        // A spreadsheet or a worksheet may have dropped the seconds.
        let is_same = |known: Timestamp| {
            known == at
                || (at.as_second() % 60 == 0 && known.as_second() / 60 == at.as_second() / 60)
        };
        let times = |filed: &Filed| {
            Vec::from_iter(
                filed
                    .dates
                    .iter()
                    .map(|date| date.at)
                    .chain(filed.submission.origin.submitted.trusted()),
            )
        };
        self.submissions.iter().flat_map(times).any(is_same)
    }

    fn is_brought(&self, place: usize) -> bool {
        self.brought.contains(self.submissions[place].id())
    }

    fn is_late(&self, at: Timestamp) -> Option<bool> {
        self.due.map(|due| is_after(at, due))
    }

    fn earns_nothing(&self, at: Timestamp) -> bool {
        let judged = self
            .due
            .map(|due| lateness::judge(Submitted::Given(at), due, 0, self.policy));
        matches!(judged, Some(Lateness::Late(late)) if late.percent == 100)
    }

    /// Whether the submission can have this time. `keeps_place` forbids it to pass any other.
    fn fits(&self, place: usize, time: &Time, keeps_place: bool) -> bool {
        let filed = &self.submissions[place];
        let agrees = |(other_place, other): (usize, &Filed)| {
            let order = filed
                .order_by_marker(other)
                .or(keeps_place.then(|| place.cmp(&other_place)));
            match (order, other.time()) {
                (Some(Ordering::Less), Some(others)) => time.at <= others,
                (Some(Ordering::Greater), Some(others)) => time.at >= others,
                _ => true,
            }
        };
        let contradicts_canvas =
            filed.is_late_on_canvas() == Some(true) && self.is_late(time.at) == Some(false);
        let is_its_platform =
            time.source == Source::Instructor || !filed.submission.person.moodle_ids.is_empty();
        is_its_platform && !contradicts_canvas && self.submissions.iter().enumerate().all(agrees)
    }

    /// `is_strict` keeps a late time from work that Canvas does not mark late.
    fn undated(
        &self,
        time: &Time,
        is_stated: bool,
        is_strict: bool,
        prefers_brought: bool,
    ) -> Option<usize> {
        let is_open = |place: &usize| {
            let filed = &self.submissions[*place];
            let is_unlikely =
                filed.is_late_on_canvas() == Some(false) && self.is_late(time.at) == Some(true);
            filed.time().is_none()
                && !(is_strict && is_unlikely)
                && self.fits(*place, time, !(is_stated && self.is_brought(*place)))
        };
        let open = (0..self.submissions.len()).filter(is_open);
        open.max_by_key(|place| {
            (
                self.is_own(*place),
                prefers_brought && self.is_brought(*place),
            )
        })
    }

    fn is_own(&self, place: usize) -> bool {
        self.submissions[place].owner.as_deref() == Some(self.student)
    }

    fn newest_that_fits(&self, time: &Time) -> Option<usize> {
        // A partner's row corrects nothing but that partner's earlier row.
        let may_correct = |place: &usize| {
            let filed = &self.submissions[*place];
            let is_theirs = filed.dates.last().is_none_or(|date| {
                date.student.as_deref() == Some(self.student) || date.source == Source::Worksheet
            });
            // Work that was on time for Canvas and for us does not fall to nothing on one row's word.
            let is_sure = filed.is_late_on_canvas() == Some(false)
                && filed
                    .time()
                    .is_some_and(|at| self.is_late(at) == Some(false));
            (self.is_own(*place) || (self.is_partner && is_theirs))
                && !(is_sure && self.earns_nothing(time.at))
        };
        let open = (0..self.submissions.len())
            .filter(may_correct)
            .filter(|place| self.fits(*place, time, false));
        open.max_by_key(|place| self.is_brought(*place))
    }

    /// A late time that came before its work was put on work that Canvas does not mark late.
    fn move_late_time(&mut self) {
        let is_new_and_late = |it: &Filed| {
            self.brought.contains(it.id())
                && it.is_late_on_canvas() == Some(true)
                && it.time().is_none()
        };
        let Some(to) = self
            .submissions
            .iter()
            .position(is_new_and_late)
            .filter(|to| *to > 0)
        else {
            return;
        };
        let from = &self.submissions[to - 1];
        let is_misplaced = |date: &&Date| {
            date.student.as_deref() == Some(self.student) && self.is_late(date.at) == Some(true)
        };
        if let Some(date) = from
            .dates
            .last()
            .filter(is_misplaced)
            .filter(|_| from.is_late_on_canvas() == Some(false))
        {
            let (student, assignment) =
                (self.student.to_owned(), from.submission.assignment.clone());
            self.put(
                Time {
                    student,
                    assignment,
                    at: date.at,
                    source: date.source,
                    submission: None,
                    is_moved: true,
                },
                to,
            );
        }
    }

    fn put(&mut self, time: Time, place: usize) {
        let filed = &mut self.submissions[place];
        filed.dates.push(Date {
            at: time.at,
            source: time.source,
            student: Some(self.student.to_owned()),
            is_late: None,
        });
        self.placed.push(Time {
            submission: Some(filed.id().to_owned()),
            ..time
        });
    }
}
