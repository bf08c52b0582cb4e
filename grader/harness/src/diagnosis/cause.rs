//! A broken rule, with the student's lines that show it.

use crate::place;
use model::record::{Action, Event, Site};
use model::search::Run;
use scoring::{Analysis, Finding, Location, Rule};
use std::mem::{self, discriminant};

pub struct Cause {
    pub rule: Rule,
    /// It replaces the rule's usual hint.
    pub hint: Option<&'static str>,
    /// Lines that take part, and need no change.
    pub remarks: Vec<(Location, String)>,
    /// Whether it is a lost wakeup in which a `notify_one` has woken another thread.
    pub(super) follows_a_signal: bool,
    /// For a cycle of locks: the calls at its own place, and at the first related one.
    pub(super) rivals: Option<[&'static str; 2]>,
    place: Place,
    message: String,
    label: String,
    related: Vec<(Place, String)>,
    step: Option<Event>,
}

pub enum Place {
    Operation(Site),
    Line(Location),
}

impl From<Site> for Place {
    fn from(site: Site) -> Self {
        Self::Operation(site)
    }
}

impl From<Location> for Place {
    fn from(at: Location) -> Self {
        Self::Line(at)
    }
}

impl Place {
    fn site(&self) -> Option<Site> {
        match self {
            Self::Operation(site) => Some(site),
            Self::Line(_) => None,
        }
    }

    fn location(self, pinpointed: &Run) -> Option<Location> {
        match self {
            Self::Operation(site) => {
                place::of(site).or_else(|| place::of_event(last_at(pinpointed, site)?))
            }
            Self::Line(at) => Some(at),
        }
    }
}

fn last_at(run: &Run, site: Site) -> Option<&Event> {
    let mut events = run.events.iter();
    events.rfind(|it| it.site == Some(site) && !matches!(it.action, Action::Unlock(_)))
}

impl Cause {
    pub(super) fn new(
        rule: Rule,
        place: impl Into<Place>,
        message: impl Into<String>,
        label: impl Into<String>,
    ) -> Self {
        Self {
            rule,
            hint: None,
            remarks: Vec::new(),
            follows_a_signal: false,
            rivals: None,
            place: place.into(),
            message: message.into(),
            label: label.into(),
            related: Vec::new(),
            step: None,
        }
    }

    pub(super) fn beside(
        mut self,
        place: Option<impl Into<Place>>,
        label: impl Into<String>,
    ) -> Self {
        self.related
            .extend(place.map(|it| (it.into(), label.into())));
        self
    }

    /// Names the step that the schedule marks.
    pub(super) fn at_step(self, event: &Event) -> Self {
        Self {
            step: Some(event.clone()),
            ..self
        }
    }

    pub(super) fn with_hint(self, hint: &'static str) -> Self {
        Self {
            hint: Some(hint),
            ..self
        }
    }

    /// Either of two calls that deadlock could change. This blames the one that is `suspect`.
    pub fn blame_rather(&mut self, suspect: impl Fn(&str) -> bool) {
        if let (Some([own, other]), Some((place, _))) =
            (self.rivals.take(), self.related.first_mut())
            && !suspect(own)
            && suspect(other)
        {
            mem::swap(&mut self.place, place);
        }
    }

    /// Every operation that it names by its site.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        let related = self.related.iter().filter_map(|(place, _)| place.site());
        self.place.site().into_iter().chain(related)
    }

    /// The step to mark. It may have been found in another run, so the last one at its site stands in.
    pub fn step_in<'a>(&self, run: &'a Run) -> Option<&'a Event> {
        let Some(step) = &self.step else {
            return last_at(run, self.place.site()?);
        };
        let key = |it: &Event| (it.thread, it.step, it.site, discriminant(&it.action));
        let same = run.events.iter().rfind(|it| key(it) == key(step));
        same.or_else(|| last_at(run, step.site?))
    }

    /// `None` if nothing ties it to the student's code.
    pub fn into_finding(self, pinpointed: &Run) -> Option<Finding> {
        let at = self.place.location(pinpointed)?;
        let related = self.related.into_iter().filter_map(|(place, label)| {
            Some((
                place.location(pinpointed).filter(|other| *other != at)?,
                label,
            ))
        });
        Some(Finding {
            rule: self.rule,
            witness: Analysis::Schedule,
            related: related.collect(),
            at,
            message: self.message,
            label: self.label,
            parts: Vec::new(),
            within: None,
        })
    }
}
