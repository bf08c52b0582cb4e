//! `grader merge`: joins gradebooks, such as those of shards. It runs no test.

use super::export;
use crate::commands::{CourseArg, Status};
use crate::gradebook::{Gradebook, Incoming, InputArgs, Shard, Store};
use crate::parallel;
use crate::term::Syllabus;
use anyhow::{Context, Result, ensure};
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
    course: CourseArg,
    #[command(flatten)]
    inputs: InputArgs,
}

pub fn run(args: Args) -> Result<Status> {
    // A folder can be locked only once.
    let mut seen = BTreeSet::from_iter(args.out.canonicalize());
    let mut stores = Vec::new();
    for folder in &args.gradebooks {
        if seen.insert(
            folder
                .canonicalize()
                .with_context(|| format!("cannot open {}", folder.display()))?,
        ) {
            stores.push(Store::open(folder)?);
        }
    }
    ensure!(
        !stores.is_empty(),
        "there is nothing to merge into {} but itself",
        args.out.display()
    );
    if !args.partial {
        Shard::check_whole(&stores).context("cannot merge without --partial")?;
    }
    let syllabus = match args.course.course {
        Some(_) => Syllabus::of(&args.course.find(&[])?)?,
        None => shared_syllabus(&stores)?,
    };

    let mut incoming = Incoming {
        others: &stores,
        ..Incoming::default()
    };
    let mut attempted = BTreeSet::new();
    for store in &stores {
        let people = store.people()?;
        attempted.extend(store.attempted(&people, &syllabus.names()));
        incoming.people.extend(people);
    }
    incoming.assignments = attempted.into_iter().collect();
    let mut book = Gradebook::open(&args.out, &syllabus, &args.inputs, &incoming)?;
    for store in &stores {
        for person in store.people()? {
            book.enrol(&person)?;
            for name in &incoming.assignments {
                book.record(&person.id, name, store.history(&person.id, name)?)?;
            }
        }
    }
    export::publish(&mut book, parallel::cores())?;
    Ok(Status::Done)
}

/// The course that all the gradebooks were graded with.
fn shared_syllabus(stores: &[Store]) -> Result<Syllabus> {
    let first = stores[0].syllabus()?;
    for other in &stores[1..] {
        ensure!(
            other.syllabus()? == first,
            "{} and {} were graded with different courses; name the one to score by with --course",
            stores[0].folder.display(),
            other.folder.display()
        );
    }
    Ok(first)
}
