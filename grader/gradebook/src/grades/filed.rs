//! A submission with its owner and its time, and the order of several.

use crate::ledger::Source;
use crate::submission::Submission;
use import::{Marker, Submitted};
use jiff::Timestamp;
use std::cmp::Ordering;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub struct Filed {
    pub submission: Arc<Submission>,
    /// The student who handed it in; `None` if it came under a group's name.
    pub owner: Option<String>,
    /// The ids of all who share it, in order.
    pub team: Arc<[String]>,
    /// The submission's own, unless the roster has settled how Canvas's file name is read.
    pub marker: Option<Marker>,
    /// Canvas's id of whoever uploaded it.
    pub canvas_user: Option<String>,
    /// The times that were given for it, in the order in which they were given.
    pub dates: Vec<Date>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Date {
    pub at: Timestamp,
    pub source: Source,
    /// The student whose row gave it; `None` for Canvas's API.
    pub student: Option<String>,
    /// Whether Canvas's API calls it late.
    pub is_late: Option<bool>,
}

impl Filed {
    pub fn id(&self) -> &str {
        &self.submission.id
    }

    /// The instructor's last word, else the platform's.
    pub fn submitted(&self) -> Submitted {
        let last = |source| self.dates.iter().rfind(|date| date.source == source);
        let given = last(Source::Instructor).map(|date| Submitted::Given(date.at));
        let own = self.submission.origin.submitted;
        let listed = last(Source::Worksheet).map(|date| Submitted::Platform(date.at));
        given
            .or(listed.filter(|_| own.trusted().is_none()))
            .unwrap_or(own)
    }

    pub fn time(&self) -> Option<Timestamp> {
        self.submitted().trusted()
    }

    /// Whether Canvas's download marks it late; `None` if it does not come from one.
    pub fn is_late_on_canvas(&self) -> Option<bool> {
        let submitted = self.submission.origin.submitted;
        let is_known = self.canvas_user.is_some() && submitted.trusted().is_none();
        is_known.then_some(submitted == Submitted::MarkedLate)
    }

    /// `None` unless one platform has numbered both.
    pub fn order_by_marker(&self, other: &Self) -> Option<Ordering> {
        let (own, others) = (self.marker?, other.marker?);
        let is_one_platform = std::mem::discriminant(&own) == std::mem::discriminant(&others);
        Some(own.cmp(&others)).filter(|order| is_one_platform && order.is_ne())
    }

    /// `None` if nothing but the order of their import says which came first.
    pub fn order(&self, other: &Self) -> Option<Ordering> {
        let by_time = || Some(self.time()?.cmp(&other.time()?)).filter(|order| order.is_ne());
        let by_late_mark = || Some(self.is_late_on_canvas()?.cmp(&other.is_late_on_canvas()?));
        // Format 1 had an order of its own, which a migration must not change.
        let is_open = !(self.submission.is_migrated && other.submission.is_migrated);
        let order = self
            .order_by_marker(other)
            .or_else(by_time)
            .or_else(|| by_late_mark().filter(|_| is_open));
        order.filter(|order| order.is_ne())
    }
}

/// Takes them in the order of their import. Each goes last, unless one is known to be later.
pub fn arrange(imported: Vec<Filed>) -> Vec<Filed> {
    let mut arranged: Vec<Filed> = Vec::with_capacity(imported.len());
    for filed in imported {
        let after = arranged
            .iter()
            .rposition(|it| it.order_by_marker(&filed) == Some(Ordering::Less));
        let start = after.map_or(0, |place| place + 1);
        let later = arranged[start..]
            .iter()
            .position(|it| it.order(&filed) == Some(Ordering::Greater));
        arranged.insert(later.map_or(arranged.len(), |place| start + place), filed);
    }
    arranged
}
