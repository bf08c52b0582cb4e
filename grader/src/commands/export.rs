//! `grader export`: makes a gradebook's files anew from its records. It runs no test.

use crate::commands::{CourseArg, Status};
use crate::gradebook::{Gradebook, Incoming, InputArgs, Store};
use crate::term::{Change, Row, Syllabus};
use crate::{output, parallel, warn};
use anyhow::Result;
use report::text::plural;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The gradebook, as made by `grader grade --out`
    #[arg(value_name = "DIR")]
    gradebook: PathBuf,
    #[command(flatten)]
    course: CourseArg,
    #[command(flatten)]
    inputs: InputArgs,
}

pub fn run(args: Args) -> Result<Status> {
    let kept = Store::open(&args.gradebook)?.syllabus()?;
    let course = args.course.find(&[])?;
    // Away from the course's folder, the gradebook's own copy is nearer the truth than the built-in one.
    let syllabus = if course.root().is_some() {
        Syllabus::of(&course)?
    } else {
        kept
    };
    let mut book = Gradebook::open(
        &args.gradebook,
        &syllabus,
        &args.inputs,
        &Incoming::default(),
    )?;
    publish(&mut book, parallel::cores())?;
    Ok(Status::Done)
}

/// Writes the gradebook's files, and says what has changed.
pub fn publish(book: &mut Gradebook, jobs: usize) -> Result<()> {
    book.apply_times(|_| true)?;
    let published = book.publish(true, jobs)?;
    let names: Vec<_> = book
        .term
        .assignments()
        .map(|assignment| assignment.name.clone())
        .collect();
    roll_call(book, &published.rows, &names)
        .into_iter()
        .for_each(warn);
    announce(book, &published.changes, &mut anstream::stdout())
}

pub fn announce(book: &Gradebook, changes: &[Change], to: &mut dyn Write) -> Result<()> {
    write!(to, "\n{}", output::changes(changes))?;
    writeln!(to, "the class page is {}", book.store.shown("index.html"))?;
    Ok(())
}

/// Who is not on the roster, who handed in nothing for `assignments`, and what is still to be marked.
pub fn roll_call(book: &Gradebook, rows: &[Row], assignments: &[String]) -> Vec<String> {
    let ids = |is_meant: &dyn Fn(&Row) -> bool| {
        let ids: Vec<_> = rows
            .iter()
            .filter(|row| is_meant(row))
            .map(|row| row.result.id.as_str())
            .collect();
        (!ids.is_empty()).then(|| ids.join(", "))
    };
    let mut doubts = Vec::new();
    for name in assignments {
        let absent = ids(&|row| {
            row.grade(name)
                .is_some_and(|(_, grade)| grade.round.is_none())
        });
        let results = rows
            .iter()
            .filter_map(|row| row.grade(name)?.0.graded.as_ref());
        let versions: BTreeSet<_> = results.map(|with| &with.course_version).collect();
        if versions.len() > 1 {
            doubts.push(format!(
                "not all of {name} was graded with the same tests; run `grader regrade`"
            ));
        }
        doubts.extend(absent.map(|ids| format!("missing {name}, though on the roster: {ids}")));
    }
    if let Some(unknown) =
        ids(&|row| book.term.register.has_roster() && row.student.listed.is_none())
    {
        let has_canvas_id = |row: &Row| row.student.person.canvas_id.is_some();
        let lacks_column = rows.iter().any(has_canvas_id)
            && rows
                .iter()
                .all(|row| !has_canvas_id(row) || row.student.listed.is_none());
        let hint = if lacks_column {
            " (these are Canvas's ids: give the roster a column `canvas id`)"
        } else {
            ""
        };
        doubts.push(format!("unknown to the roster: {unknown}{hint}"));
    }
    let pending = rows
        .iter()
        .flat_map(Row::all)
        .filter(|(result, _)| result.is_pending())
        .count();
    if pending > 0 {
        doubts.push(format!(
            "{} pending until the written answers are marked",
            plural(pending as u64, "grade")
        ));
    }
    doubts
}
