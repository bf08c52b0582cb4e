//! `grader update`: brings a student's copy up to a newer release.

use crate::commands::Status;
use crate::printing::say;
use anyhow::{Context, Result};
use runner::{RECORD, Toolchain, atomic_write};
use scoring::text::plain;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use update::{FileChange, Owner, Plan, Record, Release, fetch, is_answer, relock};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Your instructor's release: a folder or a git URL
    source: OsString,
    /// Your copy [default: the one around the working directory]
    #[arg(long, value_name = "DIR")]
    into: Option<PathBuf>,
    /// Say what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(args: Args) -> Result<Status> {
    let copy = args.into.map_or_else(copy_around, Ok)?;
    let old = Record::read(&copy)?;
    let old = old.with_context(|| {
        format!(
            "{} has no {RECORD}, so it is not a copy of a release",
            copy.display()
        )
    })?;
    let release = fetch(&args.source)
        .with_context(|| format!("cannot update from {}", args.source.display()))?;
    let plan = Plan::new(&release, &copy, &old, Owner::Student)?;
    if !args.dry_run {
        apply(&plan, &release, &copy)?;
    }
    for line in changes(&plan) {
        say(plain(&line))?;
    }
    if release.record.rust != old.rust {
        say(plain(&format!(
            "Your work is now graded with Rust {}.",
            release.record.rust
        )))?;
    }
    say(match plan.counts() {
        None => "Already up to date.".to_owned(),
        Some(counts) if args.dry_run => format!("Nothing was written (files: {counts})."),
        Some(counts) => format!("Updated (files: {counts}). Your answers are as they were."),
    })?;
    Ok(Status::Done)
}

fn copy_around() -> Result<PathBuf> {
    let here = env::current_dir().context("cannot read the working directory")?;
    let copy = here
        .ancestors()
        .find(|folder| folder.join(RECORD).is_file());
    let copy = copy.with_context(|| {
        format!("there is no {RECORD} here or above; run this in your copy of the course, or name it with --into")
    })?;
    Ok(copy.to_owned())
}

fn apply(plan: &Plan, release: &Release, copy: &Path) -> Result<()> {
    for path in plan
        .paths(FileChange::KeepAnswer)
        .filter(|path| path.ends_with(".md"))
    {
        let questions = release.files.get(path).unwrap_or_default();
        atomic_write::write(&copy.join(path).with_file_name("questions.txt"), questions)?;
    }
    plan.apply()?;
    if !plan.unknown.is_empty() {
        // Otherwise the next build does it.
        let copy = std::path::absolute(copy)?;
        let _ = Toolchain::find(Some(&copy)).and_then(|toolchain| relock(&copy, &toolchain));
    }
    Ok(())
}

/// A line for each new assignment, each changed file of an old one, and each edit that is affected.
fn changes(plan: &Plan) -> Vec<String> {
    let mut lines: Vec<_> = plan
        .added
        .iter()
        .map(|name| format!("new      {name}"))
        .collect();
    for (path, step) in &plan.steps {
        let assignment = path
            .strip_prefix("assignments/")
            .and_then(|rest| rest.split('/').next());
        let is_listed = assignment.is_some_and(|name| plan.added.iter().all(|added| added != name));
        lines.push(match step {
            FileChange::Add if is_listed => format!("added    {path}"),
            FileChange::Replace if is_listed => format!("changed  {path}"),
            FileChange::Remove if is_listed => format!("removed  {path}"),
            FileChange::ReplaceEdited => format!("changed  {path}; your edited one is beside it, ending in .mine"),
            FileChange::KeepEdited if !is_answer(path) && path != "Cargo.lock" => {
                format!("kept     {path}, which you have edited; to restore it, delete it and update again")
            }
            FileChange::KeepAnswer if path.ends_with(".md") => {
                format!("kept     {path}; the questions have changed, and the new ones are in questions.txt")
            }
            FileChange::KeepAnswer => format!("kept     {path}; its stub has changed, so compare it with stub.txt"),
            _ => continue,
        });
    }
    let unknown = plan.unknown.iter();
    lines.extend(
        unknown
            .map(|name| format!("kept     {name}, which this release lacks; is it an older one?")),
    );
    lines
}
