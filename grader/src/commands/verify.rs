//! `grader verify`: proves that a course grades its own solutions, stubs and mistakes rightly.

use crate::commands::{CourseArg, Status};
use crate::grading::JobArgs;
use crate::printing::{say, say_line};
use anyhow::{Result, bail};
use authoring::reference::Reference;
use authoring::reference::mistakes::Mistakes;
use authoring::verify::{Case, Scope, SecondOpinion, Tally, export, stubs};
use authoring::{handout, workers};
use runner::Options;
use scoring::config;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Verify this assignment alone (repeatable)
    #[arg(short, long = "assignment", value_name = "NAME")]
    assignments: Vec<String>,
    /// Grade one program and show all that a student would see: `solution`, `stub`, or the name
    /// of an alternative or a mistake (repeatable)
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Check the programs that exist so far, and list what the assignment still needs
    #[arg(long, conflicts_with_all = ["only", "export"])]
    draft: bool,
    /// First write each assignment's stub from its solution, and update the tables in its handout
    #[arg(long)]
    write_stubs: bool,
    /// Test every part of a mistake, also those that its edits cannot reach
    #[arg(long)]
    all_parts: bool,
    /// Judge nothing, and print each program as a line of JSON
    #[arg(long, value_enum, value_name = "WHAT")]
    export: Option<Export>,
    #[command(flatten)]
    work: JobArgs,
    #[command(flatten)]
    course: CourseArg,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Export {
    /// The code alone, with nothing built
    Programs,
    /// The code and its result
    Grades,
}

pub fn run(args: Args) -> Result<Status> {
    let mut course = args.course.find(&[])?;
    if args.write_stubs {
        for assignment in course.select(&args.assignments)? {
            let mut written = stubs::write(&course, &Reference::read(&course, assignment)?)?;
            written.extend(handout::refresh(&course, assignment)?);
            for name in written {
                anstream::eprintln!("wrote {name}");
            }
        }
        course = args.course.find(&[])?;
    }
    course.rubric()?;

    let mut references = Vec::new();
    for assignment in course.select(&args.assignments)? {
        let reference = Reference::read(&course, assignment)?;
        let mistakes: Mistakes = reference.read_toml("mistakes.toml")?;
        references.push((reference, mistakes.all));
    }
    let all = references.iter();
    let mut cases: Vec<_> = all
        .flat_map(|(it, mistakes)| Case::all(it, mistakes))
        .collect();
    let whole = args.only.is_empty();
    for name in &args.only {
        if !cases.iter().any(|case| case.name == name) {
            bail!(config::unknown(
                "program",
                name,
                cases.iter().map(|case| case.name)
            ));
        }
    }
    cases.retain(|case| whole || args.only.iter().any(|name| name == case.name));

    if args.export == Some(Export::Programs) {
        for case in &cases {
            say(export::line(case, None)?)?;
        }
        return Ok(Status::Done);
    }

    let options = Options {
        no_cache: args.work.no_cache,
        class_run: false,
    };
    let runner = course.runner(options)?;
    runner.prepare()?;
    let scope = match (whole, args.draft) {
        (false, _) => Scope::Chosen,
        (true, true) => Scope::Draft,
        (true, false) => Scope::Whole,
    };
    let mut tally = Tally::new(&course, &cases, scope, say_line);
    let all_parts = args.all_parts || !whole;
    let grade = |case: &Case| case.grade(&runner, all_parts);
    if args.export == Some(Export::Grades) {
        workers::in_order(&cases, args.work.jobs(), grade, |case, result| {
            say(export::line(case, result)?)
        })?;
        return Ok(Status::Done);
    }
    let examine = |case: &Case| {
        let result = grade(case);
        let second = SecondOpinion::of(case, result.as_ref(), &runner);
        (result, second)
    };
    workers::in_order(
        &cases,
        args.work.jobs(),
        examine,
        |case, (result, second)| tally.add(case, result, second?),
    )?;
    Ok(if tally.finish()? {
        Status::Done
    } else {
        Status::Failed
    })
}
