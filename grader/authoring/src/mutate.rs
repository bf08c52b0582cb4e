//! Tests the mutants of the right answers, to find what the tests miss.

mod equivalent;
pub mod proposals;

use crate::line::{Line, Say};
use crate::reference::Reference;
use crate::workers;
use anyhow::{Context, Result, ensure};
use equivalent::Equivalents;
use mutation::{Fate, Mutant, Program, fate, reach};
use runner::{Job, Runner};
use scoring::text::plural;

pub struct Tested<'a> {
    /// Whether the survivors are exactly those that are recorded as equivalent.
    pub is_sound: bool,
    pub caught: Vec<&'a Mutant<'a>>,
}

pub fn test<'a>(
    runner: &Runner,
    reference: &Reference,
    programs: &[&Program],
    mutants: &'a [Mutant<'a>],
    jobs: usize,
    say: Say,
) -> Result<Tested<'a>> {
    let (assignment, name) = (reference.assignment, &reference.assignment.name);
    let equivalents = Equivalents::read(reference)?;
    runner.prepare()?;
    // If a program itself lost points, each of its mutants would seem to be caught.
    let try_program =
        |program: &&Program| fate(runner, &Job::default(), assignment, &program.sources);
    workers::in_order(programs, jobs, try_program, |program, fate| {
        let advice = format!("see `grader verify -a {name} --only {}`", program.name);
        ensure!(
            fate? == Fate::Survived,
            "{name}/{} loses points; {advice}",
            program.name
        );
        Ok(())
    })?;

    let try_mutant = |mutant: &Mutant| {
        let sources = mutant.sources();
        let job = Job {
            skip_parts: reach::untouched_parts(assignment, &mutant.of.sources, &sources),
            until_caught: true,
            ..Job::default()
        };
        fate(runner, &job, assignment, &sources)
    };
    let (mut fates, mut unexplained) = (Vec::new(), Vec::new());
    workers::in_order(mutants, jobs, try_mutant, |mutant, fate| {
        let fate = fate.with_context(|| format!("cannot test {name}/{}", mutant.name))?;
        fates.push((mutant.name.as_str(), fate));
        if fate == Fate::Survived && !equivalents.has(&mutant.name) {
            unexplained.push(mutant.name.as_str());
            say(Line::Bad(
                "SURVIVED",
                format!("{name}/{}\n{}", mutant.name, mutant.diff()),
            ))?;
        }
        Ok(())
    })?;

    let mut stale = 0;
    for listed in equivalents.names() {
        let in_run = programs
            .iter()
            .any(|it| listed.starts_with(&format!("{}/", it.name)));
        let why = match fates.iter().find(|(name, _)| *name == listed) {
            Some((_, Fate::Survived)) => continue,
            Some((_, Fate::Caught)) => "is caught: either it is wrong after all, or a test is",
            Some((_, Fate::DoesNotBuild)) => "does not build",
            None if in_run || programs.len() == reference.right.len() => "is no longer made",
            None => continue,
        };
        stale += 1;
        let text = format!("{name}/{listed}\n  is in equivalent.toml, but {why}\n");
        say(Line::Bad("STALE   ", text))?;
    }
    if !unexplained.is_empty() {
        say(Line::Plain(equivalent::advice(name, &unexplained)))?;
    }

    let count = |wanted| fates.iter().filter(|(_, fate)| *fate == wanted).count();
    let sound = unexplained.is_empty() && stale == 0;
    let text = format!(
        "{name}: {}: {} caught, {} equivalent, {} unexplained, {} do not build",
        plural(fates.len() as u64, "mutant"),
        count(Fate::Caught),
        count(Fate::Survived) - unexplained.len(),
        unexplained.len(),
        count(Fate::DoesNotBuild)
    );
    say(if sound {
        Line::Ok(text)
    } else {
        Line::Bad("FAIL", text)
    })?;
    let fated = mutants.iter().zip(&fates);
    let caught = fated.filter(|(_, (_, fate))| *fate == Fate::Caught);
    Ok(Tested {
        is_sound: sound,
        caught: caught.map(|(mutant, _)| mutant).collect(),
    })
}
