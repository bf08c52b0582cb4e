//! `grader grade`: from files to scores.

#[cfg(feature = "instructor")]
mod recorded;

use crate::commands::{CourseArg, Status};
use crate::grading::{Grading, JobArgs};
use crate::output::{Graded, OutputArgs, Places};
use crate::{answers, warn};
use anyhow::{Context, Result, ensure};
use import::{Class, Request, Student};
use runner::Course;
use scoring::{FORMAT, Results, SubmissionResult};
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A workspace, a crate, a .rs file, a folder with one of them for each student, or a
    /// platform's zip [default: the workspace around the working directory]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Grade this assignment (repeatable) [default: those that a submission holds]
    #[arg(short, long = "assignment", value_name = "NAME")]
    assignments: Vec<String>,
    /// Grade every assignment of the course; one that is not there scores 0
    #[arg(long, conflicts_with = "assignments")]
    all: bool,
    /// Take each PATH as one student's work, even if it looks like a class
    #[arg(long)]
    single: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    course: CourseArg,
    #[command(flatten)]
    work: JobArgs,
    /// Exit with status 1 if any submission scores less than this
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    fail_under: Option<f64>,
    /// Show how each hidden test failed, in output that no student will read
    #[arg(long)]
    #[cfg_attr(feature = "instructor", arg(conflicts_with_all = ["out", "roster", "times", "overrides", "marks", "moodle"]))]
    show_hidden_tests: bool,
    #[cfg(feature = "instructor")]
    #[command(flatten)]
    class: recorded::ClassArgs,
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse().ok();
    number
        .filter(|number| (0.0..=100.0).contains(number))
        .ok_or("write a number from 0 to 100")
}

pub fn run(args: Args) -> Result<Status> {
    let course = args.course.find(&args.paths)?;
    let rubric = course.rubric()?;
    let wanted = if args.all {
        let all = course.assignments().iter();
        all.filter(|it| !rubric.drops(&it.name)).collect()
    } else if args.assignments.is_empty() {
        Vec::new()
    } else {
        course.select(&args.assignments)?
    };
    for name in &args.assignments {
        ensure!(
            !rubric.drops(name),
            "course.toml drops the assignment `{name}`"
        );
    }
    let request = Request {
        is_single: args.single || args.output.is_for_one(),
        ..answers::request(&course, &wanted)
    };
    #[cfg(feature = "instructor")]
    let request = args.class.with_dates(request, &course)?;
    args.output.check(args.paths.len(), request.needs_dates)?;
    let paths = if args.paths.is_empty() {
        vec![own_work()?]
    } else {
        args.paths.clone()
    };
    let mut class = import::read(&paths, &request)?;
    for student in &mut class.students {
        student
            .answers
            .retain(|answer| !rubric.drops(&answer.assignment));
    }
    ensure!(
        class
            .students
            .iter()
            .any(|student| !student.answers.is_empty()),
        "course.toml drops every assignment that was handed in"
    );

    let mut places = Places::of(&class, &paths);
    if let ([path], true) = (&args.paths[..], class.is_single) {
        places.named = Some(path.display().to_string());
    }
    let grading = Grading::new(&course, &args.work, !class.is_single)?;
    #[cfg(feature = "instructor")]
    if args.class.is_recorded() {
        let command = args.class.command(&paths, &args.assignments);
        let graded = args
            .class
            .grade(&command, &course, class, &grading, &args.output, &places)?;
        return finish(&args, grading, &graded);
    } else {
        args.class.keep_own_share(&mut class);
    }
    let graded = grade_alone(&args, &course, class, &grading)?;
    args.output.write(&graded, &places)?;
    finish(&args, grading, &graded)
}

fn finish(args: &Args, grading: Grading, graded: &Graded) -> Result<Status> {
    grading.finish()?;

    let is_under = |result: &SubmissionResult| {
        let least = args.fail_under.unwrap_or(0.0) * f64::from(result.max_score);
        result.score.is_some_and(|score| score * 100.0 < least)
    };
    Ok(if graded.results.submissions.iter().any(is_under) {
        Status::Failed
    } else {
        Status::Done
    })
}

/// The workspace around the working directory, or else the crate.
fn own_work() -> Result<PathBuf> {
    let here = std::env::current_dir().context("cannot read the working directory")?;
    let around = |marks: &[&str]| {
        here.ancestors()
            .find(|folder| marks.iter().all(|mark| folder.join(mark).exists()))
    };
    let found = around(&["assignments", "Cargo.toml"])
        .or(around(&["assignments", "course.toml"]))
        .or(around(&["src/lib.rs"]));
    Ok(found
        .context("there is no workspace around the working directory; name what to grade")?
        .to_owned())
}

/// Scores the code and nothing else, and stores nothing but the cache.
fn grade_alone(args: &Args, course: &Course, class: Class, grading: &Grading) -> Result<Graded> {
    let mut rubric = course.rubric()?;
    for assignment in course
        .assignments()
        .iter()
        .filter(|_| args.show_hidden_tests)
    {
        rubric.show_hidden_tests(&assignment.name);
    }
    class.warnings.into_iter().for_each(warn);
    let mut students = class.students;

    let mut answers = Vec::new();
    for Student {
        person,
        answers: own,
    } in &mut students
    {
        // Of several downloads, the newest counts.
        let newest: BTreeMap<_, _> = own
            .drain(..)
            .map(|it| (it.assignment.clone(), it))
            .collect();
        let mut newest = Vec::from_iter(newest.into_values());
        newest.sort_by_key(|it| {
            course
                .assignments()
                .iter()
                .position(|known| known.name == it.assignment)
        });
        answers.extend(newest.into_iter().map(|answer| (person.id.clone(), answer)));
    }
    let scored = grading.each(answers, |(id, answer)| {
        let assignment = course.assignment(&answer.assignment)?;
        let mut result = match &answer.unusable {
            Some(evidence) => scoring::score(assignment, &rubric, evidence),
            None => {
                let (evidence, provenance, timing) =
                    grading.examine(&id, assignment, &answer.sources);
                let mut result = scoring::score(assignment, &rubric, &evidence);
                (result.graded, result.timing) = (Some(provenance), Some(timing));
                result
            }
        };
        if result.score.is_none() {
            grading.note_failure(&id, &result.name, &result.message);
        }
        result.review.extend(answer.notes);
        Ok((id, result, answer.sources))
    })?;
    let (mut results, mut sources) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::new());
    for (id, result, code) in scored {
        sources.insert((id.clone(), result.name.clone()), code);
        results.entry(id).or_default().push(result);
    }
    let result = |Student { person, .. }| {
        let assignments = results.remove(&person.id).unwrap_or_default();
        SubmissionResult {
            name: person.name,
            ..SubmissionResult::counting(person.id, assignments, |_| true)
        }
    };
    Ok(Graded {
        results: Results {
            format: FORMAT,
            submissions: students.into_iter().map(result).collect(),
        },
        sources,
    })
}
