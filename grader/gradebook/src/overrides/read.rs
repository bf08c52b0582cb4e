//! Reads an overrides file, and says on which line it is wrong.

use super::entry::{Decision, Override};
use crate::course::{Policy, Syllabus, as_written};
use crate::grades::register::Register;
use crate::text::digest::digest_of;
use crate::text::time;
use jiff::Timestamp;
use scoring::config::{self, ConfigError};
use scoring::{Assignment, Rule, Waiver};
use serde::Deserialize;
use std::ops::Range;
use toml::Spanned;

/// The `student` of an entry that is for everybody.
const EVERYBODY: &str = "all";
const MOST_POINTS: f64 = 100_000.0;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    adjust: Vec<Spanned<Entry>>,
    waive: Vec<Spanned<Entry>>,
    confirm: Vec<Spanned<Entry>>,
    extend: Vec<Spanned<Entry>>,
    choose: Vec<Spanned<Entry>>,
    discard: Vec<Spanned<Entry>>,
    set: Vec<Spanned<Entry>>,
    excuse: Vec<Spanned<Entry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    student: Spanned<toml::Value>,
    assignment: Spanned<String>,
    author: String,
    reason: String,
    #[serde(default)]
    withdrawn: bool,
    points: Option<Spanned<f64>>,
    rule: Option<Spanned<String>>,
    part: Option<Spanned<String>>,
    until: Option<Spanned<toml::Value>>,
    days: Option<Spanned<u16>>,
    submission: Option<Spanned<toml::Value>>,
}

impl Entry {
    /// The keys that it has beside those that every entry has, each with its value.
    fn own_keys(&self) -> Vec<(&'static str, String)> {
        let keys = [
            (
                "points",
                self.points.as_ref().map(|it| it.get_ref().to_string()),
            ),
            ("rule", self.rule.as_ref().map(|it| it.get_ref().clone())),
            ("part", self.part.as_ref().map(|it| it.get_ref().clone())),
            (
                "until",
                self.until.as_ref().map(|it| as_written(it.get_ref())),
            ),
            (
                "days",
                self.days.as_ref().map(|it| it.get_ref().to_string()),
            ),
            (
                "submission",
                self.submission.as_ref().map(|it| as_written(it.get_ref())),
            ),
        ];
        keys.into_iter()
            .filter_map(|(key, value)| Some((key, value?)))
            .collect()
    }
}

#[derive(Clone, Copy)]
struct Text<'a>(&'a str);

impl Text<'_> {
    fn error(self, at: Range<usize>, message: impl Into<String>) -> ConfigError {
        ConfigError::at(self.0, at, message)
    }
}

pub struct Reader<'a> {
    pub syllabus: &'a Syllabus,
    pub policy: &'a Policy,
    pub register: &'a Register,
}

impl Reader<'_> {
    /// The entries in the order in which they apply: waivers first, and a set grade last.
    pub fn read(&self, text: &str) -> Result<Vec<Override>, ConfigError> {
        let file: File = config::from_toml(text)?;
        let lists = [
            ("waive", file.waive),
            ("confirm", file.confirm),
            ("extend", file.extend),
            ("choose", file.choose),
            ("discard", file.discard),
            ("adjust", file.adjust),
            ("set", file.set),
            ("excuse", file.excuse),
        ];
        let line_ends: Vec<_> = text.match_indices('\n').map(|(at, _)| at).collect();
        let mut overrides = Vec::new();
        for (kind, entries) in &lists {
            for (index, entry) in entries.iter().enumerate() {
                let line = 1 + line_ends.partition_point(|end| *end < entry.span().start);
                overrides.push(self.entry(Text(text), (kind, index), line, entry)?);
            }
        }
        Ok(overrides)
    }

    fn entry(
        &self,
        text: Text,
        place: (&'static str, usize),
        line: usize,
        spanned: &Spanned<Entry>,
    ) -> Result<Override, ConfigError> {
        let (entry, kind) = (spanned.get_ref(), place.0);
        let id = as_written(entry.student.get_ref());
        let student = (id != EVERYBODY).then(|| self.register.find(&id));
        let mut dangling = student
            .clone()
            .and_then(Result::err)
            .map(|message| text.error(entry.student.span(), message));
        let student = student.and_then(Result::ok);
        let assignment = self.syllabus.assignment(entry.assignment.get_ref());
        let assignment =
            assignment.map_err(|message| text.error(entry.assignment.span(), message))?;
        if entry.author.trim().is_empty() || entry.reason.trim().is_empty() {
            return Err(text.error(spanned.span(), "an entry needs an author and a reason"));
        }
        if id == EVERYBODY && ["choose", "discard", "set"].contains(&kind) {
            return Err(text.error(
                entry.student.span(),
                format!("[[{kind}]] is for one student"),
            ));
        }
        let mut decision = self.decision(text, kind, assignment, spanned)?;
        if let (Decision::Choose(name) | Decision::Discard(name), Some(student)) =
            (&mut decision, student)
        {
            match student.submission(&assignment.name, name) {
                Ok(found) => *name = found.id().to_owned(),
                Err(message) => dangling = Some(text.error(spanned.span(), message)),
            }
        }
        let [author, reason] = [&entry.author, &entry.reason].map(|it| it.trim().to_owned());
        Ok(Override {
            fingerprint: digest_of(&(
                kind,
                id.to_lowercase(),
                &assignment.name,
                entry.own_keys(),
                &author,
                &reason,
            )),
            student: (id != EVERYBODY).then(|| student.map_or(id.clone(), |it| it.id.clone())),
            assignment: assignment.name.clone(),
            decision,
            author,
            reason,
            is_withdrawn: entry.withdrawn,
            place,
            line,
            dangling,
        })
    }

    fn decision(
        &self,
        text: Text,
        kind: &str,
        assignment: &Assignment,
        spanned: &Spanned<Entry>,
    ) -> Result<Decision, ConfigError> {
        let (entry, zone) = (spanned.get_ref(), self.policy.zone.as_ref());
        let part = entry
            .part
            .as_ref()
            .map(|part| Self::part(text, assignment, part))
            .transpose()?;
        let keys = entry.own_keys().len();
        Ok(match (kind, entry, part) {
            (
                "adjust",
                Entry {
                    points: Some(points),
                    ..
                },
                _,
            ) if keys == 1 => Decision::Adjust(Self::points(text, points, -MOST_POINTS)?),
            (
                "set",
                Entry {
                    points: Some(points),
                    ..
                },
                _,
            ) if keys == 1 => Decision::Set(Self::points(text, points, 0.0)?),
            (
                "waive",
                Entry {
                    rule: Some(rule), ..
                },
                part,
            ) if keys == 1 + usize::from(part.is_some()) => Decision::Waive(Waiver {
                rule: Self::rule(text, rule)?,
                part,
            }),
            ("confirm", _, Some(part)) if keys == 1 => Decision::Confirm(part),
            (
                "extend",
                Entry {
                    until: Some(until), ..
                },
                _,
            ) if keys == 1 => {
                self.deadline(text, assignment, until.span())?;
                let time = time::parse(&as_written(until.get_ref()), zone);
                Decision::Extend(time.map_err(|cause| text.error(until.span(), cause.to_string()))?)
            }
            (
                "extend",
                Entry {
                    days: Some(days), ..
                },
                _,
            ) if keys == 1 => {
                let due = self.deadline(text, assignment, days.span())?;
                let later = time::add_days(due, (*days.get_ref()).into(), zone);
                Decision::Extend(
                    later.ok_or_else(|| text.error(days.span(), "that is too many days"))?,
                )
            }
            (
                "choose",
                Entry {
                    submission: Some(id),
                    ..
                },
                _,
            ) if keys == 1 => Decision::Choose(as_written(id.get_ref())),
            (
                "discard",
                Entry {
                    submission: Some(id),
                    ..
                },
                _,
            ) if keys == 1 => Decision::Discard(as_written(id.get_ref())),
            ("excuse", ..) if keys == 0 => Decision::Excuse,
            _ => {
                let keys = match kind {
                    "adjust" | "set" => "just `points`",
                    "waive" => "just `rule`, with or without `part`",
                    "confirm" => "just `part`",
                    "extend" => "either `until` or `days`",
                    "choose" | "discard" => "just `submission`, as `grader show` lists it",
                    _ => "no key",
                };
                let message = format!(
                    "beside student, assignment, author and reason, [[{kind}]] takes {keys}"
                );
                return Err(text.error(spanned.span(), message));
            }
        })
    }

    fn points(text: Text, points: &Spanned<f64>, least: f64) -> Result<f64, ConfigError> {
        let is_fair = |it: &f64| (least..=MOST_POINTS).contains(it) && (it * 2.0).fract() == 0.0;
        let message = format!("points are whole or half, from {least} to {MOST_POINTS}");
        Some(*points.get_ref())
            .filter(is_fair)
            .ok_or_else(|| text.error(points.span(), message))
    }

    fn deadline(
        &self,
        text: Text,
        assignment: &Assignment,
        at: Range<usize>,
    ) -> Result<Timestamp, ConfigError> {
        let due = self.policy.deadlines.get(&assignment.name).copied();
        due.ok_or_else(|| {
            text.error(
                at,
                format!(
                    "`{}` has no deadline in course.toml to extend",
                    assignment.name
                ),
            )
        })
    }

    fn part(
        text: Text,
        assignment: &Assignment,
        name: &Spanned<String>,
    ) -> Result<String, ConfigError> {
        let known = assignment.parts.iter().map(|part| part.name.as_str());
        let part = assignment
            .part(name.get_ref())
            .map(|part| part.name.clone());
        part.ok_or_else(|| text.error(name.span(), config::unknown("part", name.get_ref(), known)))
    }

    fn rule(text: Text, name: &Spanned<String>) -> Result<Rule, ConfigError> {
        let rule = Rule::ALL
            .into_iter()
            .find(|rule| rule.name() == name.get_ref());
        rule.ok_or_else(|| {
            text.error(
                name.span(),
                config::unknown("rule", name.get_ref(), Rule::ALL.map(Rule::name)),
            )
        })
    }
}
