//! `grader mutate`: breaks the right answers mechanically, to find what the tests miss.

use crate::commands::{CourseArg, Status};
use crate::grading::JobArgs;
use crate::printing::{say, say_line};
use anyhow::{Result, bail};
use authoring::mutate;
use authoring::reference::Reference;
use mutation::{Program, mutants};
use runner::Options;
use scoring::config;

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
    /// Add caught mutants to mistakes.toml, for you to approve
    #[arg(long, conflicts_with = "list")]
    write_mistakes: bool,
    #[command(flatten)]
    work: JobArgs,
    #[command(flatten)]
    course: CourseArg,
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
        } else if !programs.is_empty() {
            let jobs = args.work.jobs();
            let tested = mutate::test(&runner, reference, &programs, &mutants, jobs, say_line)?;
            if args.write_mistakes {
                mutate::proposals::write(&runner, reference, &tested.caught, jobs, say_line)?;
            }
            if !tested.is_sound {
                status = Status::Failed;
            }
        }
    }
    Ok(status)
}
