//! Gathers the findings of the source and of the schedules into mistakes, each at the student's own line.

use super::checks::PartRun;
use crate::{
    Analysis, Assignment, Finding, Function, Location, Outcome, Part, SourceReport, Verdict,
};
use std::collections::BTreeSet;
use std::mem;

/// One broken rule at one place, however many analyses and tests found it.
pub struct Violation<'a> {
    pub finding: Finding,
    pub witnesses: BTreeSet<Analysis>,
    /// The parts that show it: those that reach the line, or whose tests saw it.
    pub parts: BTreeSet<String>,
    /// The verdicts that it explains.
    pub verdicts: Vec<&'a Verdict>,
    /// The verdicts whose schedule shows it.
    pub schedules: Vec<&'a Verdict>,
    /// Every place that a finding gave for it.
    places: Vec<Location>,
    /// The last further place that each finding named.
    beside: Vec<Location>,
}

pub fn gather<'a>(source: &SourceReport, runs: &[PartRun<'a>]) -> Vec<Violation<'a>> {
    let mut mistakes: Vec<Violation<'a>> = Vec::new();
    let mut add = |seen: Violation<'a>| {
        // The very line first: a function may hold two mistakes of one kind.
        let same_rule = |known: &Violation| known.finding.rule == seen.finding.rule;
        let exact = mistakes
            .iter()
            .position(|known| same_rule(known) && known.shares_line(&seen));
        let near = || {
            mistakes
                .iter()
                .position(|known| same_rule(known) && known.is_near(&seen, source))
        };
        match exact.or_else(near) {
            Some(known) => mistakes[known].merge(seen),
            None => mistakes.push(seen),
        }
    };
    for finding in &source.findings {
        let mut seen = Violation::new(finding);
        seen.parts.extend(finding.parts.iter().cloned());
        add(seen);
    }
    for run in runs {
        for &verdict in &run.verdicts {
            for (index, finding) in verdict.findings.iter().enumerate() {
                let mut seen = Violation::new(finding);
                seen.relocate(run.part, source);
                seen.parts.insert(run.part.name.clone());
                seen.verdicts.push(verdict);
                if verdict.trace.is_some() && (index == 0 || verdict.outcome == Outcome::Failed) {
                    seen.schedules.push(verdict);
                }
                add(seen);
            }
        }
    }
    mistakes
}

impl<'a> Violation<'a> {
    fn new(finding: &Finding) -> Self {
        Self {
            finding: finding.clone(),
            witnesses: BTreeSet::from([finding.witness]),
            parts: BTreeSet::new(),
            verdicts: Vec::new(),
            schedules: Vec::new(),
            places: vec![finding.at.clone()],
            beside: Vec::from_iter(finding.related.last().map(|(at, _)| at.clone())),
        }
    }

    pub fn in_source(&self) -> bool {
        self.witnesses.contains(&Analysis::Source)
    }

    pub fn shares_line(&self, other: &Violation) -> bool {
        self.finding.at.is_on_line_of(&other.finding.at)
    }

    /// Whether the other's line is one of the further places that this one names.
    pub fn points_to(&self, other: &Violation) -> bool {
        let mut related = self.finding.related.iter();
        related.any(|(at, _)| at.is_on_line_of(&other.finding.at))
    }

    /// Whether the two name the same further place last, such as where a thread stays asleep.
    pub fn points_beside(&self, other: &Violation) -> bool {
        let is_shared = |one: &Location| other.beside.iter().any(|other| one.is_on_line_of(other));
        self.beside.iter().any(is_shared)
    }

    /// Whether it can be behind what the tests of `part` see.
    pub fn affects(&self, part: &str, assignment: &Assignment) -> bool {
        let bases = assignment.part(part).map(|part| assignment.bases_of(part));
        self.parts.contains(part)
            || bases
                .into_iter()
                .flatten()
                .any(|base| self.parts.contains(base))
    }

    /// Whether a schedule's finding is this mistake, seen from another line.
    fn is_near(&self, seen: &Violation, source: &SourceReport) -> bool {
        if seen.in_source() {
            return false;
        }
        let function = source.function_at(&self.finding.at);
        let same_function = function.is_some() && function == source.function_at(&seen.finding.at);
        let same_place = seen
            .places
            .iter()
            .any(|at| at.is_on_line_of(&self.finding.at));
        self.points_to(seen)
            || seen.points_to(self)
            || same_place
            || (self.in_source() && same_function)
    }

    fn merge(&mut self, seen: Violation<'a>) {
        self.witnesses.extend(seen.witnesses);
        self.parts.extend(seen.parts);
        self.verdicts.extend(seen.verdicts);
        self.schedules.extend(seen.schedules);
        self.places.extend(seen.places);
        self.beside.extend(seen.beside);
        // The student must mend every ordering that any test has named.
        if self.finding.rule == crate::Rule::WeakOrdering {
            let Finding {
                at, label, related, ..
            } = seen.finding;
            for (at, label) in [(at, label)].into_iter().chain(related) {
                let named = self.finding.related.iter().map(|(at, _)| at);
                let is_new = named
                    .chain([&self.finding.at])
                    .all(|it| !it.is_on_line_of(&at));
                if is_new {
                    self.finding.related.push((at, label));
                }
            }
        }
    }

    /// Moves a finding of older evidence into the function that it names. See [`Finding::within`].
    fn relocate(&mut self, part: &Part, source: &SourceReport) {
        let Some(within) = &self.finding.within else {
            return;
        };
        let (owner, name) = match within.rsplit_once("::") {
            Some((owner, name)) => (Some(owner), name),
            None => (None, within.as_str()),
        };
        let is_own = |function: &Function| {
            part.items
                .iter()
                .any(|it| function.owner.as_ref() == Some(it))
        };
        let named = || {
            source.functions.iter().filter(|function| {
                function.name == name && (owner != Some("Self") || is_own(function))
            })
        };
        if named().any(|function| function.contains(&self.finding.at)) {
            return;
        }
        let fit = |function: &&Function| {
            let item = function.owner.as_ref().unwrap_or(&function.name);
            let is_owner = owner.is_some() && function.owner.as_deref() == owner;
            (
                !is_owner,
                !part.items.contains(item),
                !function.parts.contains(&part.name),
            )
        };
        // A namesake that the part never calls is no better a place than the helper.
        let best = named()
            .min_by_key(fit)
            .filter(|function| fit(function) != (true, true, true));
        if let Some(function) = best {
            // The label is about the helper's line, so it stays there.
            let at = mem::replace(&mut self.finding.at, function.at.clone());
            let label = mem::replace(&mut self.finding.label, "in this function".into());
            self.finding.related.insert(0, (at, label));
        }
    }
}
