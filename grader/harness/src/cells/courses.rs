//! Follows a call through the outline, to learn what it has touched.
//!
//! Several ways through the source may fit the same operations. A call has surely made the
//! touches that they all agree on. One that fits no way is taken to have touched nothing.

use super::calls::{Call, Conduct, Step};
use crate::place;
use report::outline::{Course, OperationKind, Outline, Reading, Stretch, Touch, Until};
use std::collections::HashMap;

pub struct Courses<'a> {
    outline: &'a Outline,
    courses: Vec<&'a Course>,
    wanted: Wanted,
    known: HashMap<Conduct, Match<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// The touches that a call has surely made, to convict by.
    Sure,
    /// All that it may have made, to acquit by.
    Possible,
}

/// What the ways that fit a call say of it.
#[derive(Default)]
pub struct Match<'a> {
    /// For each stretch of plain code, as far as is known, indices into the outline's touches.
    pub touches: Vec<Vec<usize>>,
    /// For each step, the field of `self` that it is made on.
    pub fields: Vec<Option<&'a [String]>>,
}

impl<'a> Courses<'a> {
    pub fn of(outline: &'a Outline, part: &str, wanted: Wanted) -> Self {
        let is_own = |course: &&Course| course.parts.iter().any(|name| name == part);
        Self {
            outline,
            courses: outline.courses.iter().filter(is_own).collect(),
            wanted,
            known: HashMap::new(),
        }
    }

    /// The functions that may make a touch for which `is_wanted` holds.
    pub fn functions_with(&self, is_wanted: impl Fn(&Touch) -> bool) -> Vec<&'a str> {
        let has_one = |course: &&&Course| {
            let mut touches = course.stretches.iter().flat_map(|it| &it.touches);
            touches.any(|&touch| is_wanted(&self.outline.touches[touch]))
        };
        let courses = self.courses.iter().filter(has_one);
        courses.map(|course| course.function.as_str()).collect()
    }

    pub fn follow(&mut self, call: &Call) -> &Match<'a> {
        if !self.known.contains_key(&call.conduct) {
            let agreed = self.agree_on(&call.conduct);
            self.known.insert(call.conduct.clone(), agreed);
        }
        &self.known[&call.conduct]
    }

    fn agree_on(&self, conduct: &Conduct) -> Match<'a> {
        let mut candidates: Vec<Vec<&Stretch>> = vec![Vec::new(); conduct.steps.len() + 1];
        for course in self
            .courses
            .iter()
            .filter(|it| it.function == conduct.function)
        {
            for (all, more) in candidates
                .iter_mut()
                .zip(self.ways_through(course, conduct))
            {
                all.extend(more);
            }
        }
        let mut agreed = Match::default();
        // A call that is still under way may not have run its last stretch.
        let finished = conduct.steps.len() + usize::from(conduct.has_returned);
        for stretches in &candidates[..finished] {
            let is_lost = stretches.iter().any(|it| it.until == Until::Unknown);
            let Some(first) = stretches
                .first()
                .filter(|_| !is_lost || self.wanted == Wanted::Possible)
            else {
                break;
            };
            let mut touches = Vec::from_iter(stretches.iter().flat_map(|it| &it.touches).copied());
            touches.sort_unstable();
            touches.dedup();
            if self.wanted == Wanted::Sure {
                touches.retain(|touch| {
                    self.outline.touches[*touch].is_sure
                        && stretches.iter().all(|it| it.touches.contains(touch))
                });
            }
            agreed.touches.push(touches);
            let field = self.field_at_end(first);
            let is_agreed = stretches.iter().all(|it| self.field_at_end(it) == field);
            agreed.fields.push(field.filter(|_| is_agreed));
        }
        agreed
    }

    /// For each position in the call, the stretches that lie on some way from its start to its end.
    fn ways_through(&self, course: &'a Course, conduct: &Conduct) -> Vec<Vec<&'a Stretch>> {
        let mut layers: Vec<Vec<&Stretch>> = Vec::new();
        for position in 0..=conduct.steps.len() {
            let follows = |stretch: &Stretch| match (stretch.after, layers.last()) {
                (None, None) => true,
                (Some(after), Some(last)) => {
                    last.iter().any(|it| it.until == Until::Operation(after))
                        && stretch
                            .given
                            .is_none_or(|it| holds(it, &conduct.steps[position - 1]))
                }
                _ => false,
            };
            let leads_on = |stretch: &Stretch| match (stretch.until, conduct.steps.get(position)) {
                (Until::Unknown, _) => true,
                (Until::Operation(operation), Some(step)) => self.is(operation, step),
                (Until::Operation(_), None) => !conduct.has_returned,
                (Until::Return, step) => step.is_none(),
            };
            let stretches = course.stretches.iter();
            let layer: Vec<_> = stretches.filter(|it| follows(it) && leads_on(it)).collect();
            layers.push(layer);
        }
        for position in (1..layers.len()).rev() {
            let (earlier, later) = layers.split_at_mut(position);
            earlier[position - 1].retain(|stretch| match stretch.until {
                Until::Operation(next) => later[0].iter().any(|it| it.after == Some(next)),
                Until::Return | Until::Unknown => true,
            });
        }
        layers
    }

    fn is(&self, operation: usize, step: &Step) -> bool {
        let operation = &self.outline.operations[operation];
        let is_same_kind = match operation.kind {
            OperationKind::Update => {
                matches!(step.kind, OperationKind::Load | OperationKind::Write)
            }
            kind => kind == step.kind,
        };
        // A drop has no line, and neither has a primitive that is passed as a function.
        let at = || {
            step.site
                .filter(|_| step.kind != OperationKind::Unlock)
                .and_then(place::of)
        };
        is_same_kind
            && at().is_none_or(|at| {
                let mut places = operation.places.iter();
                places.any(|it| it.is_on_line_of(&at))
            })
    }

    fn field_at_end(&self, stretch: &Stretch) -> Option<&'a [String]> {
        match stretch.until {
            Until::Operation(operation) => self.outline.operations[operation].field.as_deref(),
            Until::Return | Until::Unknown => None,
        }
    }
}

fn holds(reading: Reading, step: &Step) -> bool {
    match reading {
        Reading::Is(value) => step.value == value,
        Reading::IsNot(value) => step.value != value,
        Reading::Exchanged(succeeded) => step.has_exchanged == succeeded,
    }
}
