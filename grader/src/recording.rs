//! What the commands that change a gradebook share: their options, and what they say at the end.

use crate::grading::Grading;
use crate::output::columns::{BOLD, PLAIN, columns};
use crate::warn;
use anyhow::Result;
use gradebook::{Access, Change, File, Gradebook, Inputs, Outcome, Task};
use scoring::Timing;
use scoring::text::{plain, plural};
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

/// More first grades than this are counted, and not listed.
const LISTED_FIRST_GRADES: usize = 20;

#[derive(Debug, Clone, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "The term's files (a gradebook remembers them)")]
pub struct InputArgs {
    /// The class list, as CSV: ids, names and groups
    #[arg(long, value_name = "FILE")]
    pub roster: Option<PathBuf>,
    /// When each student handed in: CSV with the columns id, assignment and time, or the JSON of
    /// Canvas's submissions API (repeatable)
    #[arg(long, value_name = "[ASSIGNMENT=]FILE")]
    times: Vec<PathBuf>,
    /// Appeals, extensions and other decisions, as TOML; they join those in force (repeatable)
    #[arg(long, value_name = "FILE")]
    overrides: Vec<PathBuf>,
    /// A marking sheet with marks filled in (repeatable)
    #[arg(long, value_name = "FILE")]
    marks: Vec<PathBuf>,
    /// Moodle's grading worksheet, to be filled in (repeatable)
    #[arg(long, value_name = "[ASSIGNMENT=]FILE")]
    moodle: Vec<PathBuf>,
}

impl InputArgs {
    pub fn read(&self) -> Result<Inputs> {
        let all = |paths: &[PathBuf]| {
            paths
                .iter()
                .map(|path| File::read(path))
                .collect::<Result<_>>()
        };
        let with_assignment = |path: &PathBuf| match path
            .to_str()
            .and_then(|it| it.split_once('='))
            .filter(|_| !path.exists())
        {
            Some((assignment, path)) => {
                Ok((Some(assignment.to_owned()), File::read(Path::new(path))?))
            }
            None => Ok((None, File::read(path)?)),
        };
        Ok(Inputs {
            roster: self.roster.as_deref().map(File::read).transpose()?,
            times: self
                .times
                .iter()
                .map(with_assignment)
                .collect::<Result<_>>()?,
            overrides: all(&self.overrides)?,
            marks: all(&self.marks)?,
            worksheets: self
                .moodle
                .iter()
                .map(with_assignment)
                .collect::<Result<_>>()?,
        })
    }

    /// The command as the history shows it.
    pub fn command(&self, verb: &str, paths: &[PathBuf], assignments: &[String]) -> String {
        let options = [
            ("roster", self.roster.as_slice()),
            ("times", &self.times),
            ("overrides", &self.overrides),
            ("marks", &self.marks),
            ("moodle", &self.moodle),
        ];
        let mut words = vec![verb.to_owned()];
        words.extend(paths.iter().map(|path| path.display().to_string()));
        words.extend(assignments.iter().map(|name| format!("-a {name}")));
        for (option, paths) in options {
            words.extend(
                paths
                    .iter()
                    .map(|path| format!("--{option} {}", path.display())),
            );
        }
        words.join(" ")
    }
}

#[derive(Debug, Clone, Copy, clap::Args)]
pub struct DryRunArg {
    /// List the grades that would change, and write nothing
    #[arg(long)]
    pub dry_run: bool,
}

impl DryRunArg {
    pub fn access(self) -> Access {
        if self.dry_run {
            Access::DryRun
        } else {
            Access::Write
        }
    }
}

fn say_waiting(folder: &Path) {
    anstream::eprintln!(
        "waiting for another run to finish with {}",
        folder.display()
    );
}

pub fn open(folder: &Path, access: Access) -> Result<Gradebook> {
    Gradebook::open(folder, access, || say_waiting(folder))
}

/// `prepare` is first tried in memory if the gradebook is new, so that bad input leaves no folder behind.
pub fn open_or_create<T>(
    folder: &Path,
    access: Access,
    prepare: impl Fn(&mut Gradebook) -> Result<T>,
) -> Result<(Gradebook, T)> {
    if !Gradebook::exists(folder) {
        prepare(&mut Gradebook::in_memory()?)?;
    }
    let mut book = Gradebook::open_or_create(folder, access, || say_waiting(folder))?;
    let prepared = prepare(&mut book)?;
    Ok((book, prepared))
}

/// Gives a gradebook the evidence that it asks for. Returns how long each submission took, by its id.
pub fn work_through(
    grading: &Grading,
    book: &mut Gradebook,
    tasks: Vec<Task>,
) -> Result<BTreeMap<String, Timing>> {
    let done = grading.each(tasks, |task| {
        let [id, student, name] = [task.id(), task.student(), task.assignment()].map(str::to_owned);
        let mut timing = None;
        let examined = task.examine(|assignment, sources| {
            let (evidence, provenance, took) = grading.examine(&student, assignment, sources);
            timing = Some((id, took));
            (evidence, provenance)
        })?;
        examined
            .failure
            .iter()
            .for_each(|why| grading.note_failure(&student, &name, why));
        Ok((examined, timing))
    })?;
    let (examined, timings): (Vec<_>, Vec<_>) = done.into_iter().unzip();
    book.record(examined)?;
    Ok(timings.into_iter().flatten().collect())
}

/// Gives the warnings, and says what has changed.
pub fn announce(
    outcome: &Outcome,
    folder: &Path,
    access: Access,
    to: &mut dyn Write,
) -> Result<()> {
    outcome.warnings.iter().cloned().for_each(warn);
    writeln!(to)?;
    if let Some((update, command)) = &outcome.undone {
        writeln!(to, "taking back update {update}: {}", plain(command))?;
    }
    let (first, changed): (Vec<_>, Vec<_>) =
        outcome.changes.iter().partition(|it| it.is_first_grade());
    match changed.len() as u64 {
        0 => writeln!(to, "no earlier score changed")?,
        count => write!(
            to,
            "{}",
            changes(&format!("{} changed", plural(count, "score")), &changed)
        )?,
    }
    let heading = plural(first.len() as u64, "first grade");
    if first.len() > LISTED_FIRST_GRADES && access == Access::Write {
        writeln!(to, "{heading} are listed in changes.csv")?;
    } else if !first.is_empty() {
        write!(to, "{}", changes(&heading, &first))?;
    }
    outcome
        .hidden_tests
        .iter()
        .try_for_each(|sentence| writeln!(to, "{sentence}"))?;
    match (access, outcome.update) {
        (Access::DryRun, _) => {
            return Ok(writeln!(to, "this was a dry run, and nothing was written")?);
        }
        (_, Some(_)) if outcome.undone.is_some() => {}
        (_, Some(update)) => writeln!(
            to,
            "this is update {update}, which `grader undo` takes back"
        )?,
        (_, None) if outcome.is_converted => writeln!(to, "the gradebook now has format 2")?,
        (_, None) => writeln!(
            to,
            "the gradebook had all of this already, so this is no update"
        )?,
    }
    Ok(writeln!(
        to,
        "the class page is {}",
        folder.join("index.html").display()
    )?)
}

/// Each changed score, with its cause. `what` is the heading.
fn changes(what: &str, changes: &[&Change]) -> String {
    let row = |change: &&Change| {
        let cells = [
            "",
            &change.id,
            &change.assignment,
            &change.before,
            "->",
            &change.after,
            &change.cause,
        ];
        cells.map(|text| (plain(text), PLAIN)).to_vec()
    };
    let rows: Vec<_> = changes.iter().map(row).collect();
    format!("{BOLD}{what}{BOLD:#}\n{}", columns(&rows, 3..6))
}
