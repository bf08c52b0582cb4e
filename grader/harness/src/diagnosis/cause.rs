//! A broken rule, and the way from the model's sites to the student's lines.

use crate::place;
use model::record::Site;
use model::search::Run;
use scoring::{Analysis, Finding, Location, Rule};

/// A broken rule, in the model's terms.
pub struct Cause {
    pub rule: Rule,
    place: Place,
    message: String,
    label: String,
    related: Vec<(Place, String)>,
    within: Option<String>,
}

pub enum Place {
    Operation(Site),
    PlainCode(Location),
}

impl From<Site> for Place {
    fn from(site: Site) -> Self {
        Self::Operation(site)
    }
}

impl From<Location> for Place {
    fn from(at: Location) -> Self {
        Self::PlainCode(at)
    }
}

impl Place {
    fn site(&self) -> Option<Site> {
        match self {
            Self::Operation(site) => Some(site),
            Self::PlainCode(_) => None,
        }
    }

    fn location(self, pinpointed: &Run) -> Option<Location> {
        match self {
            Self::Operation(site) => place::of(site).or_else(|| {
                let mut events = pinpointed.events.iter();
                place::of_event(events.rfind(|event| event.site == Some(site))?)
            }),
            Self::PlainCode(at) => Some(at),
        }
    }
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
            place: place.into(),
            message: message.into(),
            label: label.into(),
            related: Vec::new(),
            within: None,
        }
    }

    pub fn site(&self) -> Option<Site> {
        self.place.site()
    }

    /// Every operation that it names.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        let related = self.related.iter().filter_map(|(place, _)| place.site());
        self.site().into_iter().chain(related)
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
            within: self.within,
        })
    }
}
