//! The students' `course.toml`: what decides their code's score, for the assignments they have.

use anyhow::Result;
use runner::Course;
use scoring::Assignment;
use toml::{Table, Value};

/// The rest is the gradebook's, and the instructor's comments are left behind with it.
const PUBLIC_KEYS: [&str; 5] = ["format", "title", "deduction", "rules", "assignments"];

const HEADING: &str = "# The course's changes to the points in each assignment.toml, and what a broken rule costs.\n\
                       # Your grade comes from your instructor's copy of this file.\n";

pub fn public(course: &Course, chosen: &[&Assignment]) -> Result<String> {
    let mut rubric: Table = scoring::config::from_toml(course.rubric_text()?)?;
    rubric.retain(|key, _| PUBLIC_KEYS.contains(&key));
    if let Some(Value::Table(settings)) = rubric.get_mut("assignments") {
        settings.retain(|name, _| chosen.iter().any(|it| it.name == name));
    }
    Ok(HEADING.to_owned() + &toml::to_string(&rubric)?)
}
