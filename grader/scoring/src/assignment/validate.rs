//! Reads `assignment.toml`, and rejects one that could not be graded fairly.

use super::{Assignment, Part, STRESS_CHECK};
use crate::config::{self, ConfigError};
use serde::Deserialize;
use std::ops::Range;
use toml::Spanned;

/// Keeps every sum of points far from overflow.
pub(crate) const MAX_POINTS: u32 = 1_000_000;

/// The same file read again, for the places of its names.
#[derive(Deserialize)]
struct Names {
    name: Spanned<String>,
    #[serde(default, alias = "part", alias = "check")]
    inner: Vec<Names>,
}

type Problem = (Range<usize>, String);

impl Assignment {
    /// Parses and validates the text of an `assignment.toml`.
    pub fn parse(text: &str) -> Result<Self, ConfigError> {
        let assignment: Self = config::from_toml(text)?;
        let names: Names = config::from_toml(text)?;
        validate(&assignment, &names)
            .map_err(|(span, message)| ConfigError::at(text, span, message))?;
        Ok(assignment)
    }
}

fn validate(assignment: &Assignment, names: &Names) -> Result<(), Problem> {
    validate_names(std::slice::from_ref(names), "assignment")?;
    if assignment.parts.is_empty() {
        return Err((names.name.span(), "the assignment has no `[[part]]`".into()));
    }
    validate_names(&names.inner, "part")?;
    for (index, (part, names)) in assignment.parts.iter().zip(&names.inner).enumerate() {
        validate_names(&names.inner, "check")?;
        validate_part(assignment, index)
            .map_err(|problem| (names.name.span(), format!("part `{}` {problem}", part.name)))?;
        for (check, names) in part.checks.iter().zip(&names.inner) {
            for (key, text) in [("promise", &check.promise), ("hint", &check.hint)] {
                if text.trim().is_empty() {
                    let message = format!("check `{}` has an empty `{key}`", check.name);
                    return Err((names.name.span(), message));
                }
            }
        }
    }
    Ok(())
}

/// Names end up in paths, test names and replay tokens.
fn validate_names(siblings: &[Names], what: &str) -> Result<(), Problem> {
    for (index, Names { name, .. }) in siblings.iter().enumerate() {
        let text = name.get_ref();
        let allowed =
            |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-' || c == '_';
        if !text.starts_with(|c: char| c.is_ascii_alphanumeric()) || !text.chars().all(allowed) {
            let message =
                format!("the {what} name {text:?} must be lower-case letters, digits and `-`");
            return Err((name.span(), message));
        }
        if siblings[..index]
            .iter()
            .any(|other| other.name.get_ref() == text)
        {
            return Err((
                name.span(),
                format!("there is already a {what} named `{text}`"),
            ));
        }
    }
    Ok(())
}

fn validate_part(assignment: &Assignment, index: usize) -> Result<(), String> {
    let (earlier, part): (&[Part], _) = (&assignment.parts[..index], &assignment.parts[index]);
    let sum: u64 = part
        .checks
        .iter()
        .map(|check| u64::from(check.points))
        .sum();
    if sum != u64::from(part.points) {
        return Err(format!(
            "is worth {} points, but its checks add up to {sum}",
            part.points
        ));
    }
    if part.points > MAX_POINTS {
        return Err(format!("is worth more than {MAX_POINTS} points"));
    }
    if !part.checks.iter().any(|check| check.name == STRESS_CHECK) {
        return Err(format!("has no check named `{STRESS_CHECK}`"));
    }
    if part.items.is_empty() || part.signature.trim().is_empty() {
        return Err("needs `items` and their `signature`".into());
    }
    for base in &part.built_on {
        if earlier.iter().any(|part| part.name == *base) {
            continue;
        }
        return Err(if assignment.part(base).is_some() {
            format!("is built on `{base}`, which must come before it")
        } else {
            let known = earlier.iter().map(|part| part.name.as_str());
            format!("is built on an {}", config::unknown("part", base, known))
        });
    }
    match part.no_advice.iter().find(|rule| !rule.is_advice()) {
        Some(rule) => Err(format!(
            "lists `{rule}` under `no-advice`, but that rule is not advice"
        )),
        None => Ok(()),
    }
}
