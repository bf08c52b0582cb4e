//! `grader mutate`: breaks the right answers mechanically, to find what the tests miss.

mod equivalent;
mod mutants;
mod operators;

use crate::commands::{CourseArg, Status};
use crate::grading::JobArgs;
use crate::printing::{BAD, GOOD, say};
use crate::reference::{Program, Reference, reach};
use crate::workers;
use anyhow::{Context, Result, bail, ensure};
use equivalent::Equivalents;
use mutants::Mutant;
use runner::{Job, Options, Runner};
use scoring::text::plural;
use scoring::{Assignment, Evidence, Outcome, Sources, config};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Mutate this assignment alone (repeatable)
    #[arg(short, long = "assignment", value_name = "NAME")]
    assignments: Vec<String>,
    /// Mutate one program alone: `solution`, or an alternative's name (repeatable)
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Print the mutants' names, and test none
    #[arg(long)]
    list: bool,
    #[command(flatten)]
    work: JobArgs,
    #[command(flatten)]
    course: CourseArg,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    Caught,
    Survived,
    DoesNotBuild,
}

pub fn run(args: Args) -> Result<Status> {
    let course = args.course.find(&[])?;
    let assignments = course.select(&args.assignments)?.into_iter();
    let references = assignments.map(|assignment| Reference::read(&course, assignment));
    let references: Vec<_> = references.collect::<Result<_>>()?;
    let names = || {
        references
            .iter()
            .flat_map(|it| &it.right)
            .map(|it| it.name.as_str())
    };
    if let Some(name) = args.only.iter().find(|name| !names().any(|it| it == *name)) {
        bail!(config::unknown("program", name, names()));
    }
    let options = Options {
        no_cache: args.work.no_cache,
        class_run: false,
    };
    let runner = course.runner(options)?;

    let mut status = Status::Done;
    for reference in &references {
        let chosen = |program: &&Program| args.only.is_empty() || args.only.contains(&program.name);
        let programs: Vec<_> = reference.right.iter().filter(chosen).collect();
        let mut mutants = Vec::new();
        for program in &programs {
            mutants.extend(mutants::of(program)?);
        }
        if args.list {
            mutants.iter().try_for_each(|mutant| say(&mutant.name))?;
        } else if !programs.is_empty() && !test(&args, &runner, reference, &programs, &mutants)? {
            status = Status::Failed;
        }
    }
    Ok(status)
}

/// Whether the survivors are exactly those that are recorded as equivalent.
fn test(
    args: &Args,
    runner: &Runner,
    reference: &Reference,
    programs: &[&Program],
    mutants: &[Mutant],
) -> Result<bool> {
    let (assignment, name) = (reference.assignment, &reference.assignment.name);
    let equivalents = Equivalents::read(reference)?;
    runner.prepare()?;
    // If a program itself lost points, each of its mutants would seem to be caught.
    let try_program =
        |program: &&Program| fate(runner, &Job::default(), assignment, &program.sources);
    workers::in_order(programs, args.work.jobs(), try_program, |program, fate| {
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
    workers::in_order(mutants, args.work.jobs(), try_mutant, |mutant, fate| {
        let fate = fate.with_context(|| format!("cannot test {name}/{}", mutant.name))?;
        fates.push((mutant.name.as_str(), fate));
        if fate == Fate::Survived && !equivalents.has(&mutant.name) {
            unexplained.push(mutant.name.as_str());
            say(format!(
                "{BAD}SURVIVED{BAD:#}  {name}/{}\n{}",
                mutant.name,
                mutant.diff()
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
            None if in_run || args.only.is_empty() => "is no longer made",
            None => continue,
        };
        stale += 1;
        say(format!(
            "{BAD}STALE{BAD:#}     {name}/{listed}\n  is in equivalent.toml, but {why}\n"
        ))?;
    }
    if !unexplained.is_empty() {
        say(equivalent::advice(name, &unexplained))?;
    }

    let count = |wanted| fates.iter().filter(|(_, fate)| *fate == wanted).count();
    let sound = unexplained.is_empty() && stale == 0;
    let (style, word) = if sound { (GOOD, "ok  ") } else { (BAD, "FAIL") };
    say(format!(
        "{style}{word}{style:#}  {name}: {}: {} caught, {} equivalent, {} unexplained, {} do not build",
        plural(fates.len() as u64, "mutant"),
        count(Fate::Caught),
        count(Fate::Survived) - unexplained.len(),
        unexplained.len(),
        count(Fate::DoesNotBuild)
    ))?;
    Ok(sound)
}

fn fate(runner: &Runner, job: &Job, assignment: &Assignment, sources: &Sources) -> Result<Fate> {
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
