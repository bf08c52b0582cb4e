//! `course.toml`: what the instructor changes of weights, deductions and severities.

mod file;
mod weights;

use crate::config::ConfigError;
use crate::{Assignment, Rule, Severity};
use std::collections::{BTreeMap, BTreeSet};

/// The share of a part's points, in percent, that a broken rule takes unless the course sets another.
pub const DEFAULT_DEDUCTION: u32 = 20;

/// The default changes nothing: every assignment counts as its `assignment.toml` says.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Rubric {
    title: Option<String>,
    rules: RuleSettings,
    assignments: BTreeMap<String, AssignmentSettings>,
}

#[derive(Debug, Clone, Default, PartialEq)]
struct RuleSettings {
    /// For every rule with no deduction of its own, but `forbidden-api`.
    deduction: Option<u32>,
    deductions: BTreeMap<Rule, u32>,
    /// `None` turns a rule off.
    severities: BTreeMap<Rule, Option<Severity>>,
}

#[derive(Debug, Clone, Default, PartialEq)]
struct AssignmentSettings {
    dropped: bool,
    shows_hidden_tests: bool,
    dropped_parts: BTreeSet<String>,
    /// By part and check, once every weight is applied.
    points: BTreeMap<String, BTreeMap<String, u32>>,
    rules: RuleSettings,
}

impl Rubric {
    /// Parses `course.toml`. Every name in it must be one of `assignments`, their parts or checks.
    pub fn parse(text: &str, assignments: &[Assignment]) -> Result<Self, ConfigError> {
        file::parse(text, assignments)
    }

    /// The course's name, for the head of a page.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// Whether the assignment is left out of the course.
    pub fn drops(&self, assignment: &str) -> bool {
        self.assignments
            .get(assignment)
            .is_some_and(|settings| settings.dropped)
    }

    /// Whether a result may show a hidden test's schedule and messages.
    pub fn shows_hidden_tests(&self, assignment: &str) -> bool {
        self.assignments
            .get(assignment)
            .is_some_and(|settings| settings.shows_hidden_tests)
    }

    /// As if `course.toml` had `show-hidden-tests` for the assignment.
    pub fn show_hidden_tests(&mut self, assignment: &str) {
        let settings = self.assignments.entry(assignment.to_owned()).or_default();
        settings.shows_hidden_tests = true;
    }

    /// The assignment as it is scored: with the course's points, and without its dropped parts.
    pub fn weigh(&self, assignment: &Assignment) -> Assignment {
        let mut weighed = assignment.clone();
        let Some(settings) = self.assignments.get(&assignment.name) else {
            return weighed;
        };
        weighed
            .parts
            .retain(|part| !settings.dropped_parts.contains(&part.name));
        for part in &mut weighed.parts {
            for check in &mut part.checks {
                let points = settings
                    .points
                    .get(&part.name)
                    .and_then(|part| part.get(&check.name));
                check.points = points.copied().unwrap_or(check.points);
            }
            part.points = part.checks.iter().map(|check| check.points).sum();
        }
        weighed
    }

    /// `None` for a rule that is off. An unknown assignment, such as `""`, has the course's setting.
    pub fn severity(&self, assignment: &str, rule: Rule) -> Option<Severity> {
        self.layers(assignment)
            .find_map(|layer| layer.severities.get(&rule).copied())
            .unwrap_or(rule.default_severity())
    }

    /// The percentage of a part's points that breaking the rule takes, if its severity is `error`.
    pub fn deduction(&self, assignment: &str, rule: Rule) -> u32 {
        let own = self
            .layers(assignment)
            .find_map(|layer| layer.deductions.get(&rule).copied());
        let general = match rule {
            Rule::ForbiddenApi => Some(100),
            _ => self.layers(assignment).find_map(|layer| layer.deduction),
        };
        own.or(general).unwrap_or(DEFAULT_DEDUCTION)
    }

    /// The assignment's settings, then the course's.
    fn layers(&self, assignment: &str) -> impl Iterator<Item = &RuleSettings> {
        let own = self
            .assignments
            .get(assignment)
            .map(|settings| &settings.rules);
        own.into_iter().chain([&self.rules])
    }
}
