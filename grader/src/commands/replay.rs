//! `grader replay`: runs one failing schedule again, step by step.

use crate::answers;
use crate::commands::{CourseArg, Status};
use crate::printing::{BOLD, say};
use anyhow::{Context, Result, bail};
use runner::{Course, Options, ReplayLine};
use scoring::text::{self, Commands};
use scoring::{Assignment, Request, Rubric, Sources};
use std::fs;
use std::path::{Path, PathBuf};

/// A loop that never ends can print without end.
const MAX_LINES: usize = 5_000;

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
    if args.token.trim().split('/').next() == Some(scoring::EXPLORE) {
        let file = args
            .path
            .context("name the program's file after the token")?;
        return super::explore::replay(&args.token, file, args.course);
    }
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
    let mut lines = 0;
    let show = &mut |line: ReplayLine| {
        lines += 1;
        match line {
            _ if lines > MAX_LINES + 1 => Ok(()),
            _ if lines > MAX_LINES => say("(the remaining lines are left out)"),
            ReplayLine::Step(step) => say(text::plain(step)),
            ReplayLine::Printed(line) => say(format!(
                "{BOLD}  prints |{BOLD:#} {}",
                text::plain_lines(line)
            )),
        }
    };
    let verdict = replayer
        .run(token, show)
        .with_context(|| format!("cannot replay {token}"))?;
    let ending = Commands::of_this_process().replayed(assignment, &verdict, &sources);
    say(format!(
        "\n{}",
        ending
            .unwrap_or_else(|| text::plain(&verdict.message))
            .trim_end()
    ))?;
    let token = verdict.replay.as_deref().unwrap_or(token);
    say(debugger_advice(&replayer.binary, token)?)?;
    Ok(Status::Done)
}

fn from_path(course: &Course, assignment: &Assignment, path: &Path) -> Result<Sources> {
    let answer = answers::one(path, course, assignment)?;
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
         breakpoint on a line of src/lib.rs in a debugger, where it runs outside the sandbox:\n  {debugger}"
    ))
}
