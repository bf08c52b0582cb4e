//! `grader new`: starts an assignment from a small one that already passes `verify`.

use crate::commands::{CourseArg, Status};
use crate::printing::say;
use anyhow::Result;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The assignment's name, which is also its crate's: lower-case letters, digits and `-`
    name: String,
    #[command(flatten)]
    course: CourseArg,
}

pub fn run(args: Args) -> Result<Status> {
    let (course, name) = (args.course.find(&[])?, args.name.as_str());
    if !authoring::new::create(&course, name)? {
        anstream::eprintln!(
            "warning: Cargo does not see the new packages. `members` in Cargo.toml should hold \
             \"assignments/*\" and \"reference/*\". The grader needs neither."
        );
    }
    say(format!(
        "Created assignments/{name} and reference/{name}, with a small example to replace.\n\n  \
         assignments/{name}/assignment.toml   parts, checks, points and bans\n  \
         assignments/{name}/tests/            the scenarios behind each check\n  \
         reference/{name}/src/lib.rs          the solution, from which the stub is made\n  \
         reference/{name}/alternatives/       other right answers\n  \
         reference/{name}/mistakes.toml       wrong answers, and what to say of each\n  \
         handouts/src/{name}.md               the chapter that students read\n\n\
         After each change, run `grader verify -a {name} --draft --write-stubs`. See docs/authoring.md."
    ))?;
    Ok(Status::Done)
}
