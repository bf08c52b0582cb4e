//! The term's tables of `course.toml`: `[gradebook]`, `[deadlines]`, `[late]`, `[columns]`, `[written]`
//! and `[quiz]`.

use super::questions;
use super::syllabus::Syllabus;
use crate::text::time;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use scoring::config::{self, ConfigError};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use toml::Spanned;

const TIME_ZONE: &str = "time-zone";
const MOST_POINTS: u32 = 100_000;

#[derive(Debug, Clone, Default)]
pub struct Policy {
    /// `None` for all.
    counted: Option<BTreeSet<String>>,
    pub attempt: Counts,
    pub missing: Missing,
    pub zone: Option<TimeZone>,
    pub deadlines: BTreeMap<String, Timestamp>,
    pub late: Late,
    columns: BTreeMap<String, Column>,
    /// The points of each question, by assignment.
    written: BTreeMap<String, Vec<u32>>,
    quiz: BTreeMap<String, u32>,
}

/// Which of a student's attempts counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Counts {
    #[default]
    Latest,
    Best,
}

/// What is uploaded for a student who handed in nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Missing {
    #[default]
    NoGrade,
    Zero,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Late {
    /// Of the assignment's maximum, for each day begun.
    pub percent_per_day: u32,
    pub grace_minutes: u32,
    /// Work that is later than this earns nothing.
    pub max_days: Option<u32>,
    /// How many late days of the whole term are free for each student.
    pub slip_days: u32,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Column {
    title: Option<String>,
    /// What full marks are worth on the platform.
    scale: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct GradebookTable {
    count: Option<Vec<Spanned<String>>>,
    attempt: Counts,
    missing: Missing,
}

/// The other keys are the rubric's, which also rejects those that are nobody's.
#[derive(Default, Deserialize)]
#[serde(default)]
struct File {
    gradebook: GradebookTable,
    deadlines: BTreeMap<Spanned<String>, Spanned<toml::Value>>,
    late: Option<Spanned<Late>>,
    columns: BTreeMap<Spanned<String>, Column>,
    written: BTreeMap<Spanned<String>, Vec<u32>>,
    quiz: BTreeMap<Spanned<String>, u32>,
}

impl Policy {
    pub fn parse(syllabus: &Syllabus) -> Result<Self, ConfigError> {
        let text = &syllabus.settings;
        let file: File = config::from_toml(text)?;
        let error =
            |at: &Spanned<String>, message: String| ConfigError::at(text, at.span(), message);
        let name = |key: &Spanned<String>| match syllabus.assignment(key.get_ref()) {
            Ok(assignment) => Ok(assignment.name.clone()),
            Err(message) => Err(error(key, message)),
        };
        let counted = file
            .gradebook
            .count
            .map(|names| names.iter().map(name).collect());
        let mut policy = Self {
            counted: counted.transpose()?,
            attempt: file.gradebook.attempt,
            missing: file.gradebook.missing,
            ..Self::default()
        };

        if let Some((key, zone)) = file.deadlines.get_key_value(TIME_ZONE) {
            let zone = time::time_zone(&as_written(zone.get_ref()));
            policy.zone = Some(zone.map_err(|cause| error(key, format!("the course {cause}")))?);
        }
        for (key, due) in file
            .deadlines
            .iter()
            .filter(|(key, _)| key.get_ref() != TIME_ZONE)
        {
            if config::suggest(key.get_ref(), [TIME_ZONE]).is_some()
                && syllabus.assignment(key.get_ref()).is_err()
            {
                return Err(error(
                    key,
                    config::unknown("key", key.get_ref(), [TIME_ZONE]),
                ));
            }
            let (name, due) = (
                name(key)?,
                time::parse(&as_written(due.get_ref()), policy.zone.as_ref()),
            );
            policy
                .deadlines
                .insert(name, due.map_err(|cause| error(key, cause.to_string()))?);
        }
        if let Some(late) = file.late {
            if late.get_ref().percent_per_day > 100 {
                return Err(ConfigError::at(
                    text,
                    late.span(),
                    "percent-per-day goes from 0 to 100",
                ));
            }
            policy.late = late.into_inner();
        }
        for (key, column) in file.columns {
            if column
                .scale
                .is_some_and(|scale| !(scale > 0.0 && scale.is_finite()))
            {
                return Err(error(&key, "a column's scale must be above 0".into()));
            }
            policy.columns.insert(name(&key)?, column);
        }
        for (key, points) in file.written {
            let name = name(&key)?;
            let asked = syllabus
                .questions
                .get(&name)
                .map(|text| questions::sections(text).len());
            if let Some(asked) = asked.filter(|asked| *asked != points.len()) {
                return Err(error(
                    &key,
                    format!(
                        "`{name}` has {asked} questions, so it needs {asked} numbers of points"
                    ),
                ));
            }
            if points.iter().any(|points| *points > MOST_POINTS) {
                return Err(error(&key, format!("points go up to {MOST_POINTS}")));
            }
            policy.written.insert(name, points);
        }
        for (key, points) in file.quiz {
            if points > MOST_POINTS {
                return Err(error(&key, format!("points go up to {MOST_POINTS}")));
            }
            policy.quiz.insert(name(&key)?, points);
        }
        Ok(policy)
    }

    /// Whether the assignment goes into the total, and to Canvas.
    pub fn counts(&self, assignment: &str) -> bool {
        self.counted
            .as_ref()
            .is_none_or(|counted| counted.contains(assignment))
    }

    pub fn title(&self, assignment: &str) -> Option<&str> {
        self.columns.get(assignment)?.title.as_deref()
    }

    pub fn scale(&self, assignment: &str) -> Option<f64> {
        self.columns.get(assignment)?.scale
    }

    /// The number and the points of each question that has any. The quiz is the last one.
    pub fn questions(&self, assignment: &str) -> impl Iterator<Item = (u32, u32)> {
        let points = self.written.get(assignment).into_iter().flatten().copied();
        let quiz = self
            .quiz
            .get(assignment)
            .map(|&points| (questions::QUIZ, points));
        (1..)
            .zip(points)
            .chain(quiz)
            .filter(|(_, points)| *points > 0)
    }

    /// The zone in which a platform's clock is read, even before the course has set one.
    pub fn zone_or_utc(&self) -> TimeZone {
        self.zone.clone().unwrap_or(TimeZone::UTC)
    }

    pub fn show(&self, time: Timestamp) -> String {
        time::show(time, self.zone.as_ref())
    }
}

/// A time may be written with quotes or as TOML's own.
pub fn as_written(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Datetime(time) => time.to_string(),
        other => other.to_string(),
    }
}
