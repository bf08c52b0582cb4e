//! The programs as lines of JSON, so that other tools need not apply a mistake's edits themselves.

use super::cases::{Case, Kind};
use anyhow::{Result, bail};
use mutation::reach;
use scoring::AssignmentResult;

pub fn line(case: &Case, result: Option<AssignmentResult>) -> Result<String> {
    let assignment = case.assignment();
    let (kind, made) = match &case.kind {
        Kind::Right(_) => ("right", None),
        Kind::Stub(_) => ("stub", None),
        Kind::Mistake(mistake, made) if mistake.is_advice() => ("advice", Some(made)),
        Kind::Mistake(_, made) => ("mistake", Some(made)),
        Kind::Unmade(why) => bail!("{}/{}: {why}", assignment.name, case.name),
    };
    let untouched_parts = made.map_or_else(Vec::new, |made| {
        reach::untouched_parts(assignment, &made.base.sources, &made.sources)
    });
    let line = serde_json::json!({
        "assignment": assignment.name,
        "name": case.name,
        "kind": kind,
        "base": made.map(|made| &made.base.name),
        "untouched_parts": untouched_parts,
        "sources": case.sources(),
        "result": result,
    });
    Ok(line.to_string())
}
