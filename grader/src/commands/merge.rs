//! `grader merge`: joins gradebooks, such as those of shards. It runs no test.

use crate::commands::{CourseArg, Status};
use crate::recording::{self, DryRunArg, InputArgs};
use crate::syllabus;
use anyhow::{Context, Result, ensure};
use gradebook::course::Syllabus;
use gradebook::{Access, Gradebook};
use std::collections::BTreeSet;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The gradebooks to join
    #[arg(value_name = "DIR", required = true)]
    gradebooks: Vec<PathBuf>,
    /// The gradebook to make or update
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Go ahead although a shard is missing or did not finish
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    dry_run: DryRunArg,
    #[command(flatten)]
    course: CourseArg,
    #[command(flatten)]
    inputs: InputArgs,
}

pub fn run(args: Args) -> Result<Status> {
    // A folder can be locked only once.
    let mut seen = BTreeSet::from_iter(args.out.canonicalize());
    let (mut folders, mut others) = (Vec::new(), Vec::new());
    for folder in &args.gradebooks {
        if seen.insert(
            folder
                .canonicalize()
                .with_context(|| format!("cannot open {}", folder.display()))?,
        ) {
            others.push(recording::open(folder, Access::DryRun)?);
            folders.push(folder.clone());
        }
    }
    ensure!(
        !others.is_empty(),
        "there is nothing to merge into {} but itself",
        args.out.display()
    );
    if !args.partial {
        Gradebook::check_shards(&others).context("cannot merge without --partial")?;
    }
    let course = match args.course.course {
        Some(_) => syllabus::of(&args.course.find(&[])?)?,
        None => shared_course(&folders, &others)?,
    };
    let (inputs, access) = (args.inputs.read()?, args.dry_run.access());
    let (book, ()) = recording::open_or_create(&args.out, access, |book| {
        book.begin(&course)?;
        book.merge(&others, inputs.roster.as_ref())?;
        book.read(&inputs, &[])
    })?;
    let all = Vec::from_iter(course.names().into_iter().map(String::from));
    let outcome = book.commit(&args.inputs.command("merge", &folders, &[]), &all)?;
    recording::announce(&outcome, &args.out, access, &mut anstream::stdout())?;
    Ok(Status::Done)
}

/// The course that all the gradebooks were graded with. A shard that did not finish has none.
fn shared_course(folders: &[PathBuf], books: &[Gradebook]) -> Result<Syllabus> {
    let mut courses = folders
        .iter()
        .zip(books)
        .filter_map(|(folder, book)| Some((folder, book.course().ok()?)));
    let (first_folder, first) = courses
        .next()
        .context("nothing has been graded into these gradebooks")?;
    for (folder, course) in courses {
        ensure!(
            course == first,
            "{} and {} were graded with different courses; name the one to score by with --course",
            first_folder.display(),
            folder.display()
        );
    }
    Ok(first)
}
