//! `grader replay`: runs one failing schedule again, step by step.

use crate::commands::{CourseArg, Status};
use crate::printing::say;
use crate::syllabus;
use anyhow::{Result, bail, ensure};
use runner::{Course, Options};
use scoring::{Assignment, Request, Rubric, Sources, text};
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The token that a diagnostic ends with
    token: String,
    /// The answer that failed: a workspace, a crate, a file or a zip [default: this workspace]
    path: Option<PathBuf>,
    /// Replay on a program of `reference/` instead: an alternative or a mistake, by name
    #[arg(long, value_name = "NAME", conflicts_with = "path")]
    reference: Option<String>,
    #[command(flatten)]
    course: CourseArg,
}

pub fn run(args: Args) -> Result<Status> {
    let course = args.course.find(args.path.as_slice())?;
    let token = args.token.trim();
    let [name, _, _, _, _] = token.split('/').collect::<Vec<_>>()[..] else {
        bail!(
            "{token:?} is not a whole replay token, which reads ASSIGNMENT/PART/CHECK/SCENARIO/SCHEDULE"
        );
    };
    let assignment = course.assignment(name)?;
    let path = args.path.unwrap_or_else(|| course.own_answer(name));
    let sources = match &args.reference {
        #[cfg(feature = "instructor")]
        Some(program) => authoring::reference::program(&course, assignment, program)?,
        #[cfg(not(feature = "instructor"))]
        Some(_) => bail!("only an instructor's copy of the course has reference/"),
        None => from_path(&course, assignment, &path)?,
    };

    let runner = course.runner(Options::default())?;
    let home = home_of(&sources, &path, name);
    let replayer = runner.replayer(assignment, &sources, home.as_deref())?;
    let show = &mut |line: &str| say(text::plain_lines(line.trim_end_matches(['\r', '\n'])));
    let (status, stderr) = replayer.run(token, show)?;
    let stderr = text::plain_lines(stderr.trim());
    let why = stderr.trim_start_matches("error: ");
    ensure!(status.code() != Some(2), "cannot replay {token}: {why}");
    if !stderr.is_empty() {
        say(stderr)?;
    }
    if status.code().is_none() {
        say(format!("the test's process ended with {status}"))?;
    }
    say(debugger_advice(&replayer.binary, token)?)?;
    Ok(Status::Done)
}

fn from_path(course: &Course, assignment: &Assignment, path: &Path) -> Result<Sources> {
    let answer = syllabus::answer(path, course, assignment)?;
    match answer.unusable {
        Some(why) => bail!(scoring::score(assignment, &Rubric::default(), &why).message),
        None => Ok(answer.sources),
    }
}

/// The crate on disk that holds these very files, so that a debugger shows those that are edited.
fn home_of(sources: &Sources, path: &Path, assignment: &str) -> Option<PathBuf> {
    let in_workspace = path.join("assignments").join(assignment);
    let candidates = path.ancestors().take(3).chain([in_workspace.as_path()]);
    let holds_them = |folder: &PathBuf| {
        sources.iter().all(|(file, text)| {
            fs::read_to_string(folder.join(file)).is_ok_and(|it| it.replace("\r\n", "\n") == *text)
        })
    };
    candidates.flat_map(std::path::absolute).find(holds_them)
}

fn debugger_advice(binary: &Path, token: &str) -> Result<String> {
    let token = token.to_owned();
    let request = serde_json::to_string(&Request::Replay { token })?;
    let quote = |word: &str| format!("'{}'", word.replace('\'', r"'\''"));
    let program = format!("{} {}", quote(&binary.to_string_lossy()), quote(&request));
    let debugger = match std::env::consts::OS {
        "macos" => format!("rust-lldb -- {program}"),
        "windows" => format!("cdb {binary:?} {request:?}"),
        _ => format!("rust-gdb --args {program}"),
    };
    Ok(format!(
        "\nThe schedule runs on one thread, and is the same each time. To step through it, set a\n\
         breakpoint on a line of src/lib.rs in a debugger, where it runs unconfined:\n  {debugger}"
    ))
}
