//! A broken rule, and the way from the model's sites to the student's lines.

use super::call_around;
use crate::place;
use model::engine::Run;
use model::record::Site;
use report::{Finding, Location, Rule, Witness};

/// A broken rule, in the model's terms.
pub struct Cause {
    pub rule: Rule,
    place: Place,
    message: String,
    label: String,
    related: Option<(Location, String)>,
    within: Option<String>,
}

enum Place {
    Operation(Site),
    PlainCode(Location),
}

impl Cause {
    pub(super) fn new(
        rule: Rule,
        site: Site,
        message: impl Into<String>,
        label: impl Into<String>,
    ) -> Self {
        Self::at(rule, Place::Operation(site), message.into(), label.into())
    }

    pub(super) fn in_plain_code(rule: Rule, at: &Location, message: String, label: &str) -> Self {
        Self::at(
            rule,
            Place::PlainCode(at.clone()),
            message,
            label.to_owned(),
        )
    }

    fn at(rule: Rule, place: Place, message: String, label: String) -> Self {
        Self {
            rule,
            place,
            message,
            label,
            related: None,
            within: None,
        }
    }

    pub fn site(&self) -> Option<Site> {
        match self.place {
            Place::Operation(site) => Some(site),
            Place::PlainCode(_) => None,
        }
    }

    pub(super) fn beside(self, site: Option<Site>, label: impl Into<String>) -> Self {
        self.beside_line(site.and_then(place::of), label)
    }

    pub(super) fn beside_line(self, at: Option<Location>, label: impl Into<String>) -> Self {
        let at = at.filter(|at| Some(at) != self.location().as_ref());
        Self {
            related: at.map(|at| (at, label.into())),
            ..self
        }
    }

    pub(super) fn within(self, call: Option<&'static str>) -> Self {
        Self {
            within: call.map(str::to_owned),
            ..self
        }
    }

    /// For a site inside a guard spinlock, whose methods may have the same names as the call.
    pub(super) fn within_own(self, call: Option<&'static str>) -> Self {
        Self {
            within: call.map(|name| format!("Self::{name}")),
            ..self
        }
    }

    fn location(&self) -> Option<Location> {
        match &self.place {
            Place::Operation(site) => place::of(site),
            Place::PlainCode(at) => Some(at.clone()),
        }
    }

    /// `None` if nothing ties it to the student's code.
    pub fn into_finding(mut self, run: &Run) -> Option<Finding> {
        let at = self.location().or_else(|| self.move_to_a_neighbour(run))?;
        Some(Finding {
            rule: self.rule,
            witness: Witness::Schedule,
            at,
            message: self.message,
            label: self.label,
            related: self.related.into_iter().collect(),
            parts: Vec::new(),
            within: self.within,
        })
    }

    /// A primitive that is passed as a function, as in `for_each(Condvar::notify_one)`, is called
    /// from the library. The nearest line of the same call stands in for it.
    fn move_to_a_neighbour(&mut self, run: &Run) -> Option<Location> {
        let events = &run.events;
        let index = events.iter().rposition(|event| event.site == self.site())?;
        let call = call_around(events, index);
        let lines = call.events.iter().filter_map(|&other| {
            let at = events[other].site.and_then(place::of)?;
            Some((other > index, other.abs_diff(index), at))
        });
        let (is_later, _, at) = lines.min()?;
        let side = if is_later { "before" } else { "after" };
        self.label = format!("by a function that is passed as a value, {side} this");
        self.within = self.within.take().or(call.name.map(str::to_owned));
        Some(at)
    }
}
