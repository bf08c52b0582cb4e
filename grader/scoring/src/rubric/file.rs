//! The keys of `course.toml`, and the checks on their names and values.

use super::{AssignmentSettings, Rubric, RuleSettings, weights};
use crate::assignment::MAX_POINTS;
use crate::config::{self, ConfigError};
use crate::{Assignment, FORMAT, Part, Rule, Severity};
use serde::Deserialize;
use serde::de::IgnoredAny;
use std::collections::BTreeMap;
use toml::Spanned;

type Table<T> = BTreeMap<Spanned<String>, T>;
type Number = Option<Spanned<u32>>;

/// Read first and alone, since a later format may have keys that this one does not know.
#[derive(Deserialize)]
struct Version {
    format: Number,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct CourseFile {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    title: Option<String>,
    deduction: Number,
    rules: Table<RuleEntry>,
    assignments: Table<AssignmentEntry>,
    // The gradebook reads and checks these itself.
    #[serde(rename = "gradebook")]
    _gradebook: IgnoredAny,
    #[serde(rename = "deadlines")]
    _deadlines: IgnoredAny,
    #[serde(rename = "late")]
    _late: IgnoredAny,
    #[serde(rename = "columns")]
    _columns: IgnoredAny,
    #[serde(rename = "written")]
    _written: IgnoredAny,
    #[serde(rename = "quiz")]
    _quiz: IgnoredAny,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct RuleEntry {
    severity: Option<Level>,
    deduction: Number,
}

#[derive(Deserialize, Clone, Copy)]
#[serde(rename_all = "kebab-case")]
enum Level {
    Error,
    Advice,
    Off,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct AssignmentEntry {
    points: Number,
    drop: bool,
    #[serde(rename = "show-hidden-tests")]
    show_hidden_tests: bool,
    deduction: Number,
    rules: Table<RuleEntry>,
    parts: Table<PartEntry>,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct PartEntry {
    points: Number,
    drop: bool,
    checks: Table<Spanned<u32>>,
}

pub fn parse(text: &str, assignments: &[Assignment]) -> Result<Rubric, ConfigError> {
    let reader = Reader { text };
    let Version { format } = config::from_toml(text)?;
    if let Some(format) = format.filter(|format| *format.get_ref() != FORMAT) {
        let message = format!(
            "this grader reads format {FORMAT}, not {}",
            format.get_ref()
        );
        return Err(reader.error(&format, message));
    }
    let file: CourseFile = config::from_toml(text)?;
    let mut rubric = Rubric {
        title: file.title,
        rules: reader.rules(&file.deduction, &file.rules)?,
        assignments: BTreeMap::new(),
    };
    for (name, entry) in &file.assignments {
        let assignment = reader.find("assignment", name, assignments, |known| &known.name)?;
        let settings = reader.assignment(assignment, entry)?;
        rubric.assignments.insert(assignment.name.clone(), settings);
    }
    Ok(rubric)
}

struct Reader<'a> {
    text: &'a str,
}

impl Reader<'_> {
    fn error<T>(&self, at: &Spanned<T>, message: String) -> ConfigError {
        ConfigError::at(self.text, at.span(), message)
    }

    fn find<'a, T>(
        &self,
        what: &str,
        name: &Spanned<String>,
        known: &'a [T],
        name_of: impl Fn(&'a T) -> &'a str,
    ) -> Result<&'a T, ConfigError> {
        let found = known.iter().find(|known| name_of(known) == name.get_ref());
        found.ok_or_else(|| {
            self.error(
                name,
                config::unknown(what, name.get_ref(), known.iter().map(&name_of)),
            )
        })
    }

    fn percent(&self, number: &Number) -> Result<Option<u32>, ConfigError> {
        match number {
            Some(percent) if *percent.get_ref() > 100 => {
                let message = "a deduction is a percentage of the part's points, from 0 to 100";
                Err(self.error(percent, message.into()))
            }
            _ => Ok(number.as_ref().map(|percent| *percent.get_ref())),
        }
    }

    fn points(&self, points: &Spanned<u32>) -> Result<u32, ConfigError> {
        match *points.get_ref() {
            fair @ ..=MAX_POINTS => Ok(fair),
            _ => Err(self.error(points, format!("points go up to {MAX_POINTS}"))),
        }
    }

    fn rules(
        &self,
        deduction: &Number,
        rules: &Table<RuleEntry>,
    ) -> Result<RuleSettings, ConfigError> {
        let mut settings = RuleSettings {
            deduction: self.percent(deduction)?,
            ..RuleSettings::default()
        };
        for (name, entry) in rules {
            let rule = *self.find("rule", name, &Rule::ALL, |rule| rule.name())?;
            if let Some(percent) = self.percent(&entry.deduction)? {
                settings.deductions.insert(rule, percent);
            }
            if let Some(level) = entry.severity {
                let severity = match level {
                    Level::Error => Some(Severity::Error),
                    Level::Advice => Some(Severity::Advice),
                    Level::Off => None,
                };
                settings.severities.insert(rule, severity);
            }
        }
        Ok(settings)
    }

    fn assignment(
        &self,
        assignment: &Assignment,
        entry: &AssignmentEntry,
    ) -> Result<AssignmentSettings, ConfigError> {
        for name in entry.parts.keys() {
            self.find("part", name, &assignment.parts, |part| &part.name)?;
        }
        let mut settings = AssignmentSettings {
            rules: self.rules(&entry.deduction, &entry.rules)?,
            shows_hidden_tests: entry.show_hidden_tests,
            ..AssignmentSettings::default()
        };
        let unchanged = PartEntry::default();
        let mut kept = Vec::new();
        for part in &assignment.parts {
            let entry = entry.parts.get(part.name.as_str()).unwrap_or(&unchanged);
            let checks = self.part(part, entry)?;
            if entry.drop {
                settings.dropped_parts.insert(part.name.clone());
            } else {
                kept.push((part, checks));
            }
        }
        settings.dropped = entry.drop || kept.is_empty();
        if let Some(total) = entry.points.as_ref().filter(|_| !settings.dropped) {
            self.rescale_parts(&assignment.name, total, &mut kept)?;
        }
        for (part, checks) in kept {
            let names = part.checks.iter().map(|check| check.name.clone());
            settings
                .points
                .insert(part.name.clone(), names.zip(checks).collect());
        }
        Ok(settings)
    }

    /// The points of each check of the part.
    fn part(&self, part: &Part, entry: &PartEntry) -> Result<Vec<u32>, ConfigError> {
        for name in entry.checks.keys() {
            self.find("check", name, &part.checks, |check| &check.name)?;
        }
        let mut checks = Vec::new();
        for check in &part.checks {
            let set = entry.checks.get(check.name.as_str());
            checks.push(set.map_or(Ok(check.points), |points| self.points(points))?);
        }
        match &entry.points {
            Some(total) => weights::rescale(self.points(total)?, &checks)
                .ok_or_else(|| self.too_few(&part.name, total, weights::fewest(&checks))),
            None => Ok(checks),
        }
    }

    fn rescale_parts(
        &self,
        name: &str,
        total: &Spanned<u32>,
        parts: &mut [(&Part, Vec<u32>)],
    ) -> Result<(), ConfigError> {
        let points = self.points(total)?;
        let sums: Vec<u32> = parts
            .iter()
            .map(|(_, checks)| checks.iter().sum())
            .collect();
        let fewest = |checks| {
            if points == 0 {
                0
            } else {
                weights::fewest(checks)
            }
        };
        let least: Vec<u32> = parts.iter().map(|(_, checks)| fewest(checks)).collect();
        let too_few = || self.too_few(name, total, least.iter().sum());
        let shares = weights::apportion(points, &sums, &least).ok_or_else(too_few)?;
        for ((_, checks), share) in parts.iter_mut().zip(shares) {
            *checks = weights::rescale(share, checks).ok_or_else(too_few)?;
        }
        Ok(())
    }

    fn too_few(&self, name: &str, total: &Spanned<u32>, checks: u32) -> ConfigError {
        let message = match checks {
            0 => format!("`{name}` has points, but every one of its checks is worth 0"),
            _ => format!(
                "`{name}` has {checks} checks and each needs a whole point: give it {checks} or \
                 more, or scale its column in the gradebook instead"
            ),
        };
        self.error(total, message)
    }
}
