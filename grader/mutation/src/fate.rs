//! Whether the tests notice what is wrong with a program.

use anyhow::{Result, bail};
use runner::{Job, Runner};
use scoring::{Assignment, Evidence, Outcome, Sources};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Caught,
    Survived,
    DoesNotBuild,
}

pub fn fate(
    runner: &Runner,
    job: &Job,
    assignment: &Assignment,
    sources: &Sources,
) -> Result<Fate> {
    match runner.examine_as(job, assignment, sources).evidence {
        Evidence::Tested {
            source,
            unbuilt,
            verdicts,
        } if unbuilt.is_empty() => {
            if runner::source_costs_points(&source)
                || verdicts.iter().any(runner::verdict_costs_points)
            {
                return Ok(Fate::Caught);
            }
            match verdicts
                .iter()
                .find(|verdict| verdict.outcome == Outcome::Error)
            {
                Some(it) => bail!("{}/{} could not be run: {}", it.part, it.check, it.message),
                None => Ok(Fate::Survived),
            }
        }
        Evidence::Error { message } => bail!(message),
        _ => Ok(Fate::DoesNotBuild),
    }
}
