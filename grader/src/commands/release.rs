//! `grader release`: writes what students and their platforms are given.

use crate::commands::{CourseArg, Status};
use crate::printing::say;
use anyhow::{Context, Result, ensure};
use authoring::handout;
use authoring::release::place::{check_place, check_private, earlier_release};
use authoring::release::{self, autograders, leaks};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use runner::{Course, atomic_write};
use scoring::Assignment;
use std::path::{Path, PathBuf};
use update::{FileChange, Owner, Plan, Record, Release, Workflow, is_answer};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The students' repository: a new folder, or an earlier release to add to
    #[arg(required_unless_present_any = ["classroom50", "gradescope"])]
    dir: Option<PathBuf>,
    /// Release this assignment, beside those already there (repeatable) [default: all]
    #[arg(short, long = "assignment", value_name = "NAME")]
    assignments: Vec<String>,
    /// What grades each push [default: as before, or github]
    #[arg(long, value_parser = workflows(), requires = "dir")]
    workflow: Option<Workflow>,
    /// Write each assignment's Classroom 50 bundle, as FOLDER/<name>/
    #[arg(long, value_name = "FOLDER")]
    classroom50: Option<PathBuf>,
    /// Write each assignment's Gradescope autograder, hidden tests included, as FOLDER/<name>.zip
    #[arg(long, value_name = "FOLDER")]
    gradescope: Option<PathBuf>,
    #[command(flatten)]
    course: CourseArg,
}

fn workflows() -> impl TypedValueParser<Value = Workflow> {
    let names = [
        PossibleValue::new("github").help("Plain GitHub Actions"),
        PossibleValue::new("classroom").help("The same, with GitHub Classroom's reporter"),
        PossibleValue::new("none").help("No workflow, as for Classroom 50, which brings its own"),
    ];
    PossibleValuesParser::new(names).map(|name| match name.as_str() {
        "github" => Workflow::Github,
        "classroom" => Workflow::Classroom,
        _ => Workflow::None,
    })
}

pub fn run(args: Args) -> Result<Status> {
    let course = args.course.find(&[])?;
    release::place::root(&course)?;
    let asked = asked_for(&course, &args.assignments)?;
    let places = [&args.dir, &args.classroom50, &args.gradescope];
    for place in places.into_iter().flatten() {
        check_place(&course, place)
            .with_context(|| format!("cannot release to {}", place.display()))?;
    }
    if let Some(folder) = &args.gradescope {
        check_private(folder, [&args.dir, &args.classroom50].into_iter().flatten())?;
    }

    if let Some(dir) = &args.dir {
        repository(&course, &asked, dir, args.workflow)?;
    }
    for assignment in asked {
        if let Some(folder) = &args.classroom50 {
            bundle(&course, assignment, &folder.join(&assignment.name))?;
        }
        if let Some(folder) = &args.gradescope {
            let zip = folder.join(format!("{}.zip", assignment.name));
            atomic_write::write(&zip, &autograders::gradescope(&course, assignment)?)?;
            say(format!(
                "{} is for Gradescope. It holds hidden tests: keep it from students.",
                zip.display()
            ))?;
        }
    }
    Ok(Status::Done)
}

fn asked_for<'a>(course: &'a Course, names: &[String]) -> Result<Vec<&'a Assignment>> {
    let rubric = course.rubric()?;
    let mut asked = course.select(names)?;
    for name in names {
        ensure!(
            !rubric.drops(name),
            "course.toml drops the assignment `{name}`"
        );
    }
    asked.retain(|assignment| !rubric.drops(&assignment.name));
    ensure!(!asked.is_empty(), "course.toml drops every assignment");
    Ok(asked)
}

fn repository(
    course: &Course,
    asked: &[&Assignment],
    dir: &Path,
    workflow: Option<Workflow>,
) -> Result<()> {
    let old =
        earlier_release(dir).with_context(|| format!("cannot release to {}", dir.display()))?;
    let is_chosen = |known: &&Assignment| {
        old.assignments.contains(&known.name) || asked.iter().any(|it| it.name == known.name)
    };
    let chosen: Vec<_> = course.assignments().iter().filter(is_chosen).collect();
    let release = release::repository(course, &chosen, workflow.unwrap_or(old.workflow))?;
    for assignment in chosen {
        for problem in handout::unfinished(course, assignment)? {
            crate::warn(format!("{}: {problem}", assignment.name));
        }
    }
    write(course, &release, dir, &old)
}

fn bundle(course: &Course, assignment: &Assignment, dir: &Path) -> Result<()> {
    let old =
        earlier_release(dir).with_context(|| format!("cannot release to {}", dir.display()))?;
    write(
        course,
        &autograders::classroom50(course, assignment)?,
        dir,
        &old,
    )
}

fn write(course: &Course, release: &Release, dir: &Path, old: &Record) -> Result<()> {
    let plan = Plan::new(release, dir, old, Owner::Instructor)?;
    plan.apply()?;

    for copy in leaks::copies(course, &release.files)? {
        crate::warn(format!("{copy}; read it before you publish"));
    }
    for name in &plan.unknown {
        crate::warn(format!(
            "the course no longer has `{name}`; it stays in the release as it was"
        ));
    }
    for (path, step) in &plan.steps {
        match step {
            FileChange::KeepEdited | FileChange::KeepAnswer if is_answer(path) => {
                crate::warn(format!(
                    "{path} has been worked on in the release, and was kept; delete it and release again, or students will get it"
                ))
            }
            FileChange::KeepEdited => crate::warn(format!(
                "{path} has been edited in the release, and was kept"
            )),
            FileChange::ReplaceEdited => crate::warn(format!(
                "{path} was replaced; the edited one is beside it, ending in .mine"
            )),
            _ => {}
        }
    }
    say(format!(
        "{} holds {}, graded with Rust {} (files: {}).",
        dir.display(),
        release.record.assignments.join(", "),
        release.record.rust,
        plan.counts().as_deref().unwrap_or("none changed"),
    ))
}
