//! `grader release`: writes what students and their platforms are given.

use crate::atomic_write;
use crate::commands::{CourseArg, Status};
use crate::course::Course;
use crate::printing::say;
use crate::release::sync::{FileChange, Owner, Plan, is_answer};
use crate::release::{self, RECORD, Record, Release, Workflow, autograders, leaks};
use anyhow::{Context, Result, ensure};
use scoring::Assignment;
use std::path::{Path, PathBuf};

/// What a repository may hold when GitHub has just made it.
const IN_A_NEW_REPOSITORY: [&str; 5] = [".git", ".gitignore", ".DS_Store", "LICENSE", "README.md"];

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The students' repository: a new folder, or an earlier release to add to
    #[arg(required_unless_present_any = ["classroom50", "gradescope"])]
    dir: Option<PathBuf>,
    /// Release this assignment, beside those already there (repeatable) [default: all]
    #[arg(short, long = "assignment", value_name = "NAME")]
    assignments: Vec<String>,
    /// What grades each push [default: as before, or github]
    #[arg(long, value_enum, requires = "dir")]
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

pub fn run(args: Args) -> Result<Status> {
    let course = args.course.find(&[])?;
    release::root(&course)?;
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
    let release = Release::repository(course, &chosen, workflow.unwrap_or(old.workflow))?;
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

fn check_place(course: &Course, folder: &Path) -> Result<()> {
    let (root, place) = (release::root(course)?.canonicalize()?, real_path(folder)?);
    let is_the_courses =
        ["assignments", "grader", "handouts", "reference"].map(|name| root.join(name));
    ensure!(
        place != root
            && !is_the_courses
                .iter()
                .any(|folder| place.starts_with(folder)),
        "it is a part of the course itself"
    );
    ensure!(folder.is_dir() || !folder.exists(), "it is not a folder");
    Ok(())
}

/// Fails if `folder` lies in one of `public`, or in an earlier release.
fn check_private<'a>(folder: &Path, public: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let public = public.map(|it| real_path(it)).collect::<Result<Vec<_>>>()?;
    let is_public =
        |above: &Path| public.iter().any(|it| it == above) || above.join(RECORD).is_file();
    ensure!(
        !real_path(folder)?.ancestors().any(is_public),
        "Gradescope's zips hold hidden tests, and students can read {}; name a folder elsewhere",
        folder.display()
    );
    Ok(())
}

/// The record of what `dir` holds, which is empty for a new folder.
fn earlier_release(dir: &Path) -> Result<Record> {
    if !dir.exists() {
        return Ok(Record::default());
    }
    if let Some(record) = Record::read(dir)? {
        return Ok(record);
    }
    for entry in dir.read_dir()? {
        let name = entry?.file_name();
        ensure!(
            IN_A_NEW_REPOSITORY.iter().any(|known| name == *known),
            "it holds {} and has no {RECORD}, so it is not an earlier release; name a new folder",
            name.display()
        );
    }
    Ok(Record::default())
}

/// Where a path leads, though its last folders may not exist yet.
fn real_path(path: &Path) -> Result<PathBuf> {
    let mut real = PathBuf::new();
    for name in std::path::absolute(path)?.components() {
        match name {
            std::path::Component::ParentDir => drop(real.pop()),
            _ => real.push(name),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    Ok(real)
}
