//! `grader grade` into a gradebook.

use super::Args;
use crate::grading::Grading;
use crate::output::{Format, Graded, Places};
use crate::{recording, warn};
use anyhow::Result;
use gradebook::course::Syllabus;
use gradebook::import::Class;
use gradebook::{Gradebook, Outcome, Row};
use scoring::{FORMAT, Results, SubmissionResult, Timing};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

pub fn grade(
    args: &Args,
    paths: &[PathBuf],
    course: &Syllabus,
    class: Class,
    grading: &Grading,
    places: &Places,
) -> Result<Graded> {
    let answers = class.students.iter().flat_map(|student| &student.answers);
    let about = Vec::from_iter(BTreeSet::from_iter(answers.map(|it| it.assignment.clone())));
    let (inputs, access) = (args.inputs.read()?, args.dry_run.access());
    let prepare = |book: &mut Gradebook| {
        book.begin(course)?;
        let imported = book.import(class.clone(), args.shard)?;
        book.read(&inputs, &about)?;
        book.tasks(imported)
    };
    let (mut book, tasks) = match &args.out {
        Some(folder) => recording::open_or_create(folder, access, prepare)?,
        None => {
            let mut book = Gradebook::in_memory()?;
            let tasks = prepare(&mut book)?;
            (book, tasks)
        }
    };
    let timings = grading.work_through(&mut book, tasks)?;
    let outdated = book.outdated_tasks()?;
    grading.work_through(&mut book, outdated)?;

    let absent_from = if class.is_single { &[][..] } else { &about };
    let mut outcome = book.commit(
        &args.inputs.command("grade", paths, &args.assignments),
        absent_from,
    )?;
    let graded = this_run(&mut outcome, &timings, absent_from);
    args.output.write(&graded, places)?;
    match (&args.out, args.output.format) {
        (None, _) => outcome.warnings.into_iter().for_each(warn),
        (Some(folder), Format::Text) => {
            recording::announce(&outcome, folder, access, &mut anstream::stdout())?
        }
        (Some(folder), _) => {
            recording::announce(&outcome, folder, access, &mut anstream::stderr())?
        }
    }
    Ok(graded)
}

/// Takes the grades that this run was about: of the work that it was given, and of those `absent_from` it.
fn this_run(
    outcome: &mut Outcome,
    timings: &BTreeMap<String, Timing>,
    absent_from: &[String],
) -> Graded {
    let (mut submissions, mut sources) = (Vec::new(), BTreeMap::new());
    for Row {
        result: whole,
        standings,
    } in outcome.rows.drain(..)
    {
        let mut assignments = Vec::new();
        for (mut result, standing) in whole.assignments.into_iter().zip(standings) {
            let key = (whole.id.clone(), result.name.clone());
            let brought = outcome.brought.get(&key);
            if brought.is_some()
                || (standing.submission().is_none() && absent_from.contains(&result.name))
            {
                result.timing = brought.and_then(|id| timings.get(id)).copied();
                sources.insert(key, standing.work.sources);
                assignments.push(result);
            } else {
                // The process is about to end, and freeing a large class takes half a second.
                std::mem::forget((result, standing));
            }
        }
        if !assignments.is_empty() {
            submissions.push(SubmissionResult {
                name: whole.name,
                ..SubmissionResult::counting(whole.id, assignments, |_| true)
            });
        }
    }
    Graded {
        results: Results {
            format: FORMAT,
            submissions,
        },
        sources,
    }
}
