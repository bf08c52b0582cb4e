//! `overrides.toml`: what the instructor has decided for one student, or for all.

use super::policy::as_written;
use super::{Policy, Register, Syllabus, digest};
use crate::time;
use jiff::Timestamp;
use report::config::{self, ConfigError};
use report::{Assignment, Rule, Waiver};
use serde::Deserialize;
use std::ops::Range;
use toml::Spanned;

#[derive(Debug, Clone, Default)]
pub struct Overrides(Vec<Override>);

#[derive(Debug, Clone)]
pub struct Override {
    /// `None` for everybody.
    pub student: Option<String>,
    pub assignment: String,
    pub decision: Decision,
    pub author: String,
    pub reason: String,
}

#[derive(Debug, Clone)]
pub enum Decision {
    Adjust(i32),
    Waive(Waiver),
    /// The part whose failure on real threads counts.
    Confirm(String),
    Extend(Timestamp),
}

impl Override {
    /// Names the entry as it stands: to edit it is to decide anew.
    pub fn fingerprint(&self) -> String {
        let decision = match &self.decision {
            Decision::Adjust(points) => points.to_string(),
            Decision::Waive(waiver) => {
                format!("{} {}", waiver.rule, waiver.part.as_deref().unwrap_or(""))
            }
            Decision::Confirm(part) => part.clone(),
            Decision::Extend(until) => until.to_string(),
        };
        digest(
            [
                self.student.as_deref().unwrap_or(""),
                &self.assignment,
                &decision,
                &self.author,
                &self.reason,
            ]
            .join("\0"),
        )
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    adjust: Vec<Spanned<Entry>>,
    waive: Vec<Spanned<Entry>>,
    confirm: Vec<Spanned<Entry>>,
    extend: Vec<Spanned<Entry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    student: Spanned<toml::Value>,
    assignment: Spanned<String>,
    author: String,
    reason: String,
    points: Option<Spanned<i16>>,
    rule: Option<Spanned<String>>,
    part: Option<Spanned<String>>,
    until: Option<Spanned<toml::Value>>,
    days: Option<Spanned<u16>>,
}

/// The `student` of an entry that is for everybody.
const EVERYBODY: &str = "all";

impl Overrides {
    pub fn parse(
        text: &str,
        syllabus: &Syllabus,
        policy: &Policy,
        register: &Register,
    ) -> Result<Self, ConfigError> {
        let file: File = config::from_toml(text)?;
        let reader = Reader {
            text,
            syllabus,
            policy,
            register,
        };
        let kinds = [
            ("waive", file.waive),
            ("confirm", file.confirm),
            ("extend", file.extend),
            ("adjust", file.adjust),
        ];
        let entries = kinds
            .iter()
            .flat_map(|(kind, entries)| entries.iter().map(|entry| reader.read(kind, entry)));
        entries.collect::<Result<_, _>>().map(Self)
    }

    /// Waivers first, then confirmations, extensions and adjustments.
    pub fn of<'a>(
        &'a self,
        student: &'a str,
        assignment: &'a str,
    ) -> impl Iterator<Item = &'a Override> {
        self.0.iter().filter(move |entry| {
            entry.assignment == assignment
                && entry.student.as_deref().is_none_or(|id| id == student)
        })
    }
}

struct Reader<'a> {
    text: &'a str,
    syllabus: &'a Syllabus,
    policy: &'a Policy,
    register: &'a Register,
}

impl Reader<'_> {
    fn error(&self, at: Range<usize>, message: impl Into<String>) -> ConfigError {
        ConfigError::at(self.text, at, message)
    }

    fn read(&self, kind: &str, spanned: &Spanned<Entry>) -> Result<Override, ConfigError> {
        let entry = spanned.get_ref();
        let student = match as_written(entry.student.get_ref()) {
            id if id == EVERYBODY => None,
            id => Some(
                self.register
                    .find(&id)
                    .map_err(|message| self.error(entry.student.span(), message))?
                    .id()
                    .to_owned(),
            ),
        };
        let assignment = self.syllabus.assignment(entry.assignment.get_ref());
        let assignment =
            assignment.map_err(|message| self.error(entry.assignment.span(), message))?;
        if entry.author.trim().is_empty() || entry.reason.trim().is_empty() {
            return Err(self.error(spanned.span(), "an entry needs an author and a reason"));
        }
        let part = entry
            .part
            .as_ref()
            .map(|part| self.part(assignment, part))
            .transpose()?;
        let decision = match (
            kind,
            &entry.points,
            &entry.rule,
            part,
            &entry.until,
            &entry.days,
        ) {
            ("adjust", Some(points), None, None, None, None) => {
                Decision::Adjust((*points.get_ref()).into())
            }
            ("waive", None, Some(rule), part, None, None) => Decision::Waive(Waiver {
                rule: self.rule(rule)?,
                part,
            }),
            ("confirm", None, None, Some(part), None, None) => Decision::Confirm(part),
            ("extend", None, None, None, Some(until), None) => {
                self.deadline(assignment, until.span())?;
                let time = time::parse(&as_written(until.get_ref()), self.policy.zone.as_ref());
                Decision::Extend(time.map_err(|cause| self.error(until.span(), cause.to_string()))?)
            }
            ("extend", None, None, None, None, Some(days)) => {
                let due = self.deadline(assignment, days.span())?;
                let later =
                    time::add_days(due, (*days.get_ref()).into(), self.policy.zone.as_ref());
                Decision::Extend(
                    later.ok_or_else(|| self.error(days.span(), "that is too many days"))?,
                )
            }
            _ => {
                let keys = match kind {
                    "adjust" => "`points`",
                    "waive" => "`rule`, with or without `part`",
                    "confirm" => "`part`",
                    _ => "either `until` or `days`",
                };
                let message = format!(
                    "beside student, assignment, author and reason, [[{kind}]] takes just {keys}"
                );
                return Err(self.error(spanned.span(), message));
            }
        };
        Ok(Override {
            student,
            assignment: assignment.name.clone(),
            decision,
            author: entry.author.clone(),
            reason: entry.reason.clone(),
        })
    }

    fn deadline(
        &self,
        assignment: &Assignment,
        at: Range<usize>,
    ) -> Result<Timestamp, ConfigError> {
        let due = self.policy.deadlines.get(&assignment.name).copied();
        due.ok_or_else(|| {
            self.error(
                at,
                format!(
                    "`{}` has no deadline in course.toml to extend",
                    assignment.name
                ),
            )
        })
    }

    fn part(&self, assignment: &Assignment, name: &Spanned<String>) -> Result<String, ConfigError> {
        let known = assignment.parts.iter().map(|part| part.name.as_str());
        let part = assignment
            .part(name.get_ref())
            .map(|part| part.name.clone());
        part.ok_or_else(|| self.error(name.span(), config::unknown("part", name.get_ref(), known)))
    }

    fn rule(&self, name: &Spanned<String>) -> Result<Rule, ConfigError> {
        let rule = Rule::ALL
            .into_iter()
            .find(|rule| rule.name() == name.get_ref());
        rule.ok_or_else(|| {
            self.error(
                name.span(),
                config::unknown("rule", name.get_ref(), Rule::ALL.map(Rule::name)),
            )
        })
    }
}
