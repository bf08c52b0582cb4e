//! The command line. Each subcommand is a module of [`commands`] with its `Args` and `run`.

use crate::commands::{self, Status};
use anyhow::Result;
use clap::{Parser, Subcommand};

/// Grades synchronization assignments by searching their schedules.
#[derive(Debug, Parser)]
#[command(name = "grader", version, after_help = EXIT_STATUS)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Build, test, check the rules and score: one answer, or a whole class
    Grade(Box<commands::grade::Args>),
    /// Search the schedules of any Rust program that has a `main`
    Explore(commands::explore::Args),
    /// Check any Rust files against the rules, without building them
    Check(commands::check::Args),
    /// Make a gradebook's files anew, after a changed rubric, an appeal or marks; runs no test
    #[cfg(feature = "instructor")]
    Export(commands::export::Args),
    /// Run the course's tests again on the code that a gradebook holds
    #[cfg(feature = "instructor")]
    Regrade(commands::regrade::Args),
    /// Take back the last command that changed a gradebook
    #[cfg(feature = "instructor")]
    Undo(commands::undo::Args),
    /// Show a student's submissions, which one counts and why, and each adjustment
    #[cfg(feature = "instructor")]
    Show(commands::show::Args),
    /// Join the gradebooks of shards
    #[cfg(feature = "instructor")]
    Merge(commands::merge::Args),
    /// Grade again on each save, and show the next thing to fix
    Watch(commands::watch::Args),
    /// Run one failing schedule again, step by step
    Replay(commands::replay::Args),
    /// Ask questions about each student's own code: sheets and keys for a class, or practice
    Quiz(commands::quiz::Args),
    /// Explain a rule: why it exists, with a wrong and a right example
    Explain(commands::explain::Args),
    /// Start a new assignment that already passes `verify`
    #[cfg(feature = "instructor")]
    New(commands::new::Args),
    /// Take new assignments and fixed tests from a newer release; never touches an answer
    Update(commands::update::Args),
    /// Write the students' repository, or add to it: no solution, no hidden test, no history
    #[cfg(feature = "instructor")]
    Release(commands::release::Args),
    /// Prove the course sound: right answers score 100, stubs 0, and known mistakes are named
    #[cfg(feature = "instructor")]
    Verify(commands::verify::Args),
    /// Break the right answers mechanically, and list the changes that no test notices
    #[cfg(feature = "instructor")]
    Mutate(commands::mutate::Args),
    /// Print a completion script for a shell
    #[cfg(feature = "instructor")]
    Completions(commands::completions::Args),
}

impl Command {
    /// An error means that the grader could not do its work: exit status 2.
    pub fn run(self) -> Result<Status> {
        match self {
            Command::Grade(args) => commands::grade::run(*args),
            Command::Explore(args) => commands::explore::run(args),
            Command::Check(args) => commands::check::run(args),
            #[cfg(feature = "instructor")]
            Command::Export(args) => commands::export::run(args),
            #[cfg(feature = "instructor")]
            Command::Regrade(args) => commands::regrade::run(args),
            #[cfg(feature = "instructor")]
            Command::Undo(args) => commands::undo::run(args),
            #[cfg(feature = "instructor")]
            Command::Show(args) => commands::show::run(args),
            #[cfg(feature = "instructor")]
            Command::Merge(args) => commands::merge::run(args),
            Command::Watch(args) => commands::watch::run(args),
            Command::Replay(args) => commands::replay::run(args),
            Command::Quiz(args) => commands::quiz::run(args),
            Command::Explain(args) => commands::explain::run(args),
            #[cfg(feature = "instructor")]
            Command::New(args) => commands::new::run(args),
            Command::Update(args) => commands::update::run(args),
            #[cfg(feature = "instructor")]
            Command::Release(args) => commands::release::run(args),
            #[cfg(feature = "instructor")]
            Command::Verify(args) => commands::verify::run(args),
            #[cfg(feature = "instructor")]
            Command::Mutate(args) => commands::mutate::run(args),
            #[cfg(feature = "instructor")]
            Command::Completions(args) => {
                commands::completions::run(args, <Cli as clap::CommandFactory>::command())
            }
        }
    }
}

const EXIT_STATUS: &str = "\
Exit status:
  0  the work was done, whatever the grades
  1  a score below --fail-under, a point-costing finding of `check`, a failure that `explore` has found,
     or a failed `verify`
  2  the grader could not do its work";
